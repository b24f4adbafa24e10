package db

import (
	"context"
	"fmt"
	"strings"
)

// A key's record is its id, sealed with it, in the cursors table. It shows that the key is needed even
// where no sampled column does: a scheduled order may have sealed values only in Temporal's history.
const keyRecordPrefix = "key/"

// RecordKey notes that the current key is in use, so that CheckKeys fails for any process that lacks it.
func (s *Store) RecordKey(ctx context.Context) error {
	id := s.keys.CurrentID()
	_, err := insertNew(s.with(ctx), &cursor{Name: keyRecordPrefix + id, Value: s.keys.Seal([]byte(id))})
	return err
}

func (s *Store) checkKeyRecords(ctx context.Context) error {
	records, err := find[cursor](s.with(ctx).Where("name LIKE ?", keyRecordPrefix+"%"))
	if err != nil {
		return err
	}
	for _, record := range records {
		if _, err := s.keys.Open(record.Value); err != nil {
			return fmt.Errorf("the record of key %s: %w", strings.TrimPrefix(record.Name, keyRecordPrefix), err)
		}
	}
	return nil
}

// recordOnlyCurrentKey is for when no stored value needs another key any more.
func (s *Store) recordOnlyCurrentKey(ctx context.Context) error {
	if err := s.with(ctx).Where("name LIKE ?", keyRecordPrefix+"%").Delete(&cursor{}).Error; err != nil {
		return err
	}
	return s.RecordKey(ctx)
}
