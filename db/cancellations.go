package db

import (
	"context"

	"gorm.io/gorm"
)

// Cancellations lists the cancellation requests that staff have been given for a user's services, oldest first.
// Of those for one service, the last stands.
func (s *Store) Cancellations(ctx context.Context, userID string) ([]Request, error) {
	return find[Request](completedCancellations(s.with(ctx), userID).Order("created_at"))
}

// IsAmended reports whether a later cancellation request for the same service has replaced this one.
func (s *Store) IsAmended(ctx context.Context, request Request) (bool, error) {
	return isAmended(s.with(ctx), request)
}

func isAmended(tx *gorm.DB, request Request) (bool, error) {
	if request.Kind != CancellationRequest {
		return false, nil
	}
	return exists(completedCancellations(tx, request.UserID).
		Where("service_id = ? AND created_at > ? AND id <> ?", request.ServiceID, request.CreatedAt.UTC(), request.ID))
}

// completedCancellations spells the kind out so that the planner can use the partial index.
func completedCancellations(tx *gorm.DB, userID string) *gorm.DB {
	return tx.Model(&Request{}).Where("kind = 'cancellation' AND user_id = ? AND status = ?", userID, RequestCompleted)
}
