package db

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// Concern is something that needs a person, and that no order's or request's own state shows.
// The code that meets it raises it, and the code that sees its cause gone clears it.
type Concern struct {
	// Key makes it one concern, however often it is raised.
	Key   string `gorm:"column:id;primaryKey"`
	Cause ordering.Code
	// Subject is the id of the order or request that it is about, if any.
	Subject string
	// CustomerNumber and WorkflowID are needed only where Subject does not lead to them.
	CustomerNumber string
	WorkflowID     string
	// Detail is pushed to operators, less any vendor's words that it ends with. It must hold no other personal data.
	Detail string `gorm:"serializer:sealed"`
	// YenAtStake is what it costs the customer or the provider, where that is known.
	YenAtStake money.Yen
	// Remedy stands in for the cause's own, if set.
	Remedy string
	// UnopenedCase is a Case that Salesforce refused, kept to be tried again.
	UnopenedCase *Case `gorm:"serializer:sealed"`
	// Since is when it was first raised.
	Since time.Time
	// ListAt keeps it off the list until then. Zero is at once.
	ListAt time.Time
	// ExpiresAt is for a cause that is seen again and again while it lasts. Each sighting moves it on.
	ExpiresAt *time.Time
}

// Case is a Salesforce Case as it was to be opened.
type Case struct {
	Key           string `json:"key"`
	AccountID     string `json:"accountId,omitempty"`
	ContactID     string `json:"contactId,omitempty"`
	Subject       string `json:"subject"`
	Description   string `json:"description"`
	SuppliedEmail string `json:"suppliedEmail,omitempty"`
}

// RaiseConcern stores a concern. One that is stored already is brought up to date, and keeps its Since.
func (s *Store) RaiseConcern(ctx context.Context, concern Concern) error {
	concern.Since = cmp.Or(concern.Since, now()).UTC()
	concern.ListAt = cmp.Or(concern.ListAt, now()).UTC()
	if concern.ExpiresAt != nil {
		concern.ExpiresAt = new(concern.ExpiresAt.UTC())
	}
	return s.with(ctx).Clauses(clause.OnConflict{
		Columns:   []clause.Column{{Name: "id"}},
		DoUpdates: clause.AssignmentColumns([]string{"cause", "subject", "workflow_id", "detail", "yen_at_stake", "remedy", "unopened_case", "list_at", "expires_at"}),
	}).Create(&concern).Error
}

// ClearConcern removes a concern, if there is one under the key.
func (s *Store) ClearConcern(ctx context.Context, key string) error {
	return s.with(ctx).Where("id = ?", key).Delete(&Concern{}).Error
}

// ClearConcernsAbout removes those about an order or a request.
func (s *Store) ClearConcernsAbout(ctx context.Context, subject string) error {
	return s.with(ctx).Where("subject = ?", subject).Delete(&Concern{}).Error
}

// ClearExpiredConcerns removes those that have expired, so that one which comes back counts as new.
func (s *Store) ClearExpiredConcerns(ctx context.Context) error {
	return s.with(ctx).Where("expires_at <= ?", now()).Delete(&Concern{}).Error
}

// ListedConcerns returns those that need a person now, oldest first.
func (s *Store) ListedConcerns(ctx context.Context) ([]Concern, error) {
	return find[Concern](s.listedConcerns(ctx).Order("since"))
}

// ConcernsWithCause returns those with one of the causes, listed yet or not.
func (s *Store) ConcernsWithCause(ctx context.Context, causes ...ordering.Code) ([]Concern, error) {
	return find[Concern](s.with(ctx).Where("cause IN ?", causes))
}

// SubjectsOfConcerns returns the orders and requests that a listed concern is about, ended ones too.
func (s *Store) SubjectsOfConcerns(ctx context.Context) ([]Order, []Request, error) {
	orders, err := find[Order](s.with(ctx).Where("id IN (?)", s.subjectsOfConcerns(ctx)))
	if err != nil {
		return nil, nil, err
	}
	requests, err := find[Request](s.with(ctx).Where("id IN (?)", s.subjectsOfConcerns(ctx)))
	return orders, requests, err
}

func (s *Store) listedConcerns(ctx context.Context) *gorm.DB {
	return s.with(ctx).Model(&Concern{}).Where("list_at <= ? AND (expires_at IS NULL OR expires_at > ?)", now(), now())
}

// subjectsOfConcerns is a subquery for the ids of orders and requests that a listed concern is about.
func (s *Store) subjectsOfConcerns(ctx context.Context) *gorm.DB {
	return s.listedConcerns(ctx).Select("subject")
}
