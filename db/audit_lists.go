package db

// An audit keeps what it reads of WHMCS's lists here, so that it needs the same memory however long they are.

import (
	"context"
	"iter"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/kaitsu/kaitsu/internal/money"
)

// AuditID is when an audit began, in microseconds.
type AuditID int64

// Time is when the audit began.
func (id AuditID) Time() time.Time { return time.UnixMicro(int64(id)) }

// ListedOrder is a WHMCS order.
type ListedOrder struct {
	Audit     AuditID `gorm:"primaryKey;autoIncrement:false"`
	ID        int     `gorm:"primaryKey;autoIncrement:false"`
	ClientID  int
	Cancelled bool
	// Mark is the id of the Salesforce Order that it names, if any.
	Mark string
}

// ListedService is a WHMCS service.
type ListedService struct {
	Audit     AuditID `gorm:"primaryKey;autoIncrement:false"`
	ID        int     `gorm:"primaryKey;autoIncrement:false"`
	ClientID  int
	OrderID   int
	ProductID int
	Status    string
	Recurring money.Yen
}

// ListedInvoice is a WHMCS invoice that is long overdue, or is a top-up's.
type ListedInvoice struct {
	Audit AuditID `gorm:"primaryKey;autoIncrement:false"`
	ID    int     `gorm:"primaryKey;autoIncrement:false"`
	// Mark is the id of the top-up's request. It is empty on any other invoice.
	Mark string
}

// Listed is a row of one of those lists.
type Listed interface {
	ListedOrder | ListedService | ListedInvoice
}

// KeepListed stores a page of a list. A row that an earlier page had too is kept once.
func KeepListed[Row Listed](ctx context.Context, s *Store, rows []Row) error {
	if len(rows) == 0 {
		return nil
	}
	return s.with(ctx).Clauses(clause.OnConflict{DoNothing: true}).Create(&rows).Error
}

// MarkListedOrders stores the marks that orders bear on their services. Each order may come only once.
func (s *Store) MarkListedOrders(ctx context.Context, orders []ListedOrder) error {
	if len(orders) == 0 {
		return nil
	}
	return s.with(ctx).Clauses(clause.OnConflict{
		Columns:   []clause.Column{{Name: "audit"}, {Name: "id"}},
		DoUpdates: clause.AssignmentColumns([]string{"mark"}),
	}).Create(&orders).Error
}

// ListedAfter returns the next page of a list's rows, by id.
func ListedAfter[Row Listed](ctx context.Context, s *Store, audit AuditID, afterID int) ([]Row, error) {
	return find[Row](s.with(ctx).Where("audit = ? AND id > ?", audit, afterID).Order("id").Limit(idsPerQuery))
}

// ListedWithIDs returns those of the rows that the list had.
func ListedWithIDs[Row Listed](ctx context.Context, s *Store, audit AuditID, ids []int) ([]Row, error) {
	return find[Row](s.with(ctx).Where("audit = ? AND id IN ?", audit, ids))
}

// ListedServicesOf returns the services of some WHMCS orders.
func (s *Store) ListedServicesOf(ctx context.Context, audit AuditID, orderIDs []int) ([]ListedService, error) {
	return find[ListedService](s.with(ctx).Where("audit = ? AND order_id IN ?", audit, orderIDs))
}

// abandonedAfter is when an audit that never ended, as after a Terminate, is taken to be over.
const abandonedAfter = 7 * 24 * time.Hour

// ForgetLists deletes what an audit has read, and what abandoned ones left.
func (s *Store) ForgetLists(ctx context.Context, audit AuditID) error {
	for _, table := range []string{"listed_orders", "listed_services", "listed_invoices"} {
		err := s.with(ctx).Exec("DELETE FROM "+table+" WHERE audit = ? OR audit < ?", audit, now().Add(-abandonedAfter).UnixMicro()).Error
		if err != nil {
			return err
		}
	}
	return nil
}

// OrdersAfter returns the next page of all orders, by id, without their timelines.
func (s *Store) OrdersAfter(ctx context.Context, afterID string) ([]Order, error) {
	return find[Order](s.with(ctx).Omit("timeline").Where("id > ?", afterID).Order("id").Limit(idsPerQuery))
}

// OrdersWithLostAttemptsAfter is OrdersAfter for the orders of which a restore has lost an attempt.
func (s *Store) OrdersWithLostAttemptsAfter(ctx context.Context, afterID string) ([]Order, error) {
	return find[Order](s.with(ctx).Omit("timeline").Where("has_lost_attempts AND id > ?", afterID).Order("id").Limit(idsPerQuery))
}

// OrdersWithIDs returns those of the orders that are stored, without their timelines.
func (s *Store) OrdersWithIDs(ctx context.Context, ids []string) ([]Order, error) {
	return find[Order](s.with(ctx).Omit("timeline").Where("id IN ?", ids))
}

// OrderBilledAs returns the order that a WHMCS order bills, or ErrNotFound.
func (s *Store) OrderBilledAs(ctx context.Context, whmcsOrderID int) (Order, error) {
	return take[Order](s.with(ctx).Where("whmcs_order_id = ? AND whmcs_order_id <> 0", whmcsOrderID))
}

// OrderInvoicedAs returns the order whose first invoice this is, or ErrNotFound.
func (s *Store) OrderInvoicedAs(ctx context.Context, invoiceID int) (Order, error) {
	return take[Order](s.with(ctx).Where("whmcs_invoice_id = ? AND whmcs_invoice_id <> 0", invoiceID))
}

// SeenLine is a line, with what Freebit last told an audit of it.
type SeenLine struct {
	SIMLine `gorm:"embedded"`
	// SeenState is empty if Freebit has never been asked.
	SeenState string
	SeenUS    int64 `gorm:"column:seen_us"`
}

// WasSeenBy reports whether Freebit has been asked since the audit began.
func (l SeenLine) WasSeenBy(audit AuditID) bool { return l.SeenUS >= int64(audit) }

// LinesAfter returns the next page of all lines, by service id.
func (s *Store) LinesAfter(ctx context.Context, afterServiceID int) ([]SeenLine, error) {
	return find[SeenLine](s.with(ctx).Where("service_id > ?", afterServiceID).Order("service_id").Limit(idsPerQuery))
}

// AllLines reads every line, a page at a time. A line's identity is sealed, so this is the only way to search for one.
func (s *Store) AllLines(ctx context.Context) iter.Seq2[SIMLine, error] {
	return func(yield func(SIMLine, error) bool) {
		after := 0
		for {
			page, err := s.LinesAfter(ctx, after)
			if err != nil {
				yield(SIMLine{}, err)
				return
			}
			if len(page) == 0 {
				return
			}
			for _, line := range page {
				if !yield(line.SIMLine, nil) {
					return
				}
				after = line.ServiceID
			}
		}
	}
}

// CountLines counts the lines that were not last seen in a state.
func (s *Store) CountLines(ctx context.Context, exceptState string) (int, error) {
	var count int64
	err := s.linesNotIn(ctx, exceptState).Count(&count).Error
	return int(count), err
}

// LongestUnseenLines returns those of them that Freebit has gone the longest without being asked about.
func (s *Store) LongestUnseenLines(ctx context.Context, exceptState string, limit int) ([]SeenLine, error) {
	return find[SeenLine](s.linesNotIn(ctx, exceptState).Order("seen_us, service_id").Limit(limit))
}

func (s *Store) linesNotIn(ctx context.Context, state string) *gorm.DB {
	return s.with(ctx).Model(&SeenLine{}).Where("seen_state <> ?", state)
}

// NoteLineSeen records what Freebit says of a line.
func (s *Store) NoteLineSeen(ctx context.Context, serviceID int, state string, at time.Time) error {
	return s.with(ctx).Exec(`UPDATE sim_lines SET seen_state = ?, seen_us = ? WHERE service_id = ?`, state, at.UnixMicro(), serviceID).Error
}
