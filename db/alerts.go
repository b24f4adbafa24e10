package db

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm/clause"
)

// Alert records that an item of the attention list was pushed to operators over a channel.
type Alert struct {
	Item    string `gorm:"primaryKey"`
	Channel string `gorm:"primaryKey"`
	SentAt  time.Time
}

// Alerts lists the latest push of each item over each channel.
func (s *Store) Alerts(ctx context.Context) ([]Alert, error) { return find[Alert](s.with(ctx)) }

// RecordAlerts notes that items have just been pushed over a channel.
func (s *Store) RecordAlerts(ctx context.Context, channel string, items []string) error {
	alerts := make([]Alert, len(items))
	for i, item := range items {
		alerts[i] = Alert{Item: item, Channel: channel, SentAt: now()}
	}
	return s.with(ctx).Clauses(clause.OnConflict{UpdateAll: true}).CreateInBatches(alerts, idsPerQuery).Error
}

// ForgetAlerts drops the record of items that have closed.
func (s *Store) ForgetAlerts(ctx context.Context, items []string) error {
	for batch := range slices.Chunk(items, idsPerQuery) {
		if err := s.with(ctx).Where("item IN ?", batch).Delete(&Alert{}).Error; err != nil {
			return err
		}
	}
	return nil
}
