package db

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm/clause"
)

type cursor struct {
	Name  string `gorm:"primaryKey"`
	Value []byte
}

// Cursor returns a stored position, such as a replay id, or nil if there is none.
func (s *Store) Cursor(ctx context.Context, name string) ([]byte, error) {
	row, err := take[cursor](s.with(ctx).Where("name = ?", name))
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	}
	return row.Value, err
}

// SetCursor stores a position; an empty one forgets it.
func (s *Store) SetCursor(ctx context.Context, name string, value []byte) error {
	if len(value) == 0 {
		return s.with(ctx).Delete(&cursor{Name: name}).Error
	}
	return s.with(ctx).Clauses(clause.OnConflict{UpdateAll: true}).Create(&cursor{Name: name, Value: value}).Error
}

// FirstStart returns when Kaitsu first ran on this database. The first call records it.
func (s *Store) FirstStart(ctx context.Context) (time.Time, error) {
	first := cursor{Name: "first-start", Value: []byte(now().Format(time.RFC3339Nano))}
	if _, err := insertNew(s.with(ctx), &first); err != nil {
		return time.Time{}, err
	}
	stored, err := s.Cursor(ctx, first.Name)
	if err != nil {
		return time.Time{}, err
	}
	return time.Parse(time.RFC3339Nano, string(stored))
}
