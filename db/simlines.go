package db

import (
	"context"

	"gorm.io/gorm/clause"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// SIMLine ties a WHMCS service to its line at Freebit. WHMCS knows who owns the service.
type SIMLine struct {
	ServiceID int `gorm:"primaryKey;autoIncrement:false"`
	OrderID   string
	Type      ordering.SIMType
	Identity  LineIdentity `gorm:"serializer:sealed"`
}

// TableName keeps GORM from splitting the initials.
func (SIMLine) TableName() string { return "sim_lines" }

// LineIdentity identifies a line. Show it only masked.
type LineIdentity struct {
	// PhoneNumber is also the line's account at Freebit.
	PhoneNumber string `json:"phoneNumber"`
	EID         string `json:"eid,omitempty"`
	ICCID       string `json:"iccid,omitempty"`
	// ActivationCode is kept only when an operator supplied it. Otherwise ask Freebit.
	ActivationCode string `json:"activationCode,omitempty"`
}

// SIMLine returns a service's line, or ErrNotFound.
func (s *Store) SIMLine(ctx context.Context, serviceID int) (SIMLine, error) {
	return take[SIMLine](s.with(ctx).Where("service_id = ?", serviceID))
}

// SIMLines returns the lines of those services that have one.
func (s *Store) SIMLines(ctx context.Context, serviceIDs []int) ([]SIMLine, error) {
	return find[SIMLine](s.with(ctx).Where("service_id IN ?", serviceIDs))
}

// PutSIMLine stores a service's line, in place of any earlier one.
func (s *Store) PutSIMLine(ctx context.Context, line SIMLine) error {
	return s.with(ctx).Clauses(clause.OnConflict{UpdateAll: true}).Create(&line).Error
}

// MoveSIMLine ties an order's line, if it has one, to another service.
func (s *Store) MoveSIMLine(ctx context.Context, orderID string, serviceID int) error {
	return s.with(ctx).Exec(`UPDATE sim_lines SET service_id = ? WHERE order_id = ?`, serviceID, orderID).Error
}
