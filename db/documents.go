package db

import "context"

// DocumentEdition is one version of the operator's documents. It is kept for good, so that what a
// customer accepted can still be read after the operator has changed the files.
type DocumentEdition struct {
	Version string `gorm:"primaryKey"`
	// Files holds each file's text by its name.
	Files map[string]string `gorm:"serializer:json"`
}

// KeepDocumentEdition stores an edition unless its version is already there.
func (s *Store) KeepDocumentEdition(ctx context.Context, edition DocumentEdition) error {
	kept, err := exists(s.with(ctx).Model(&DocumentEdition{}).Where("version = ?", edition.Version))
	if err != nil {
		return err
	}
	if kept {
		return nil
	}
	_, err = insertNew(s.with(ctx), &edition)
	return err
}

// DocumentEdition returns ErrNotFound for a version that nobody has accepted.
func (s *Store) DocumentEdition(ctx context.Context, version string) (DocumentEdition, error) {
	return take[DocumentEdition](s.with(ctx).Where("version = ?", version))
}
