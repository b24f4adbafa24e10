package db

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// Why a request is not accepted.
var (
	ErrKeyReused         = errors.New("the idempotency key was used for another request")
	ErrInternetOrderOpen = errors.New("the customer has an open Internet order")
	ErrSubscriptionBusy  = errors.New("another action on the subscription is in progress")
)

// keylessWindow is how long the same body with no key counts as a repeat.
const keylessWindow = 60 * time.Second

// inProgress is spelt out so that the planner can use the partial index.
const inProgress = "status = 'InProgress'"

// EarlierRequest returns the request that this one repeats, judging by its UserID, IdempotencyKey
// and BodyHash. It returns ErrNotFound if there is none, and ErrKeyReused if the body differs.
func (s *Store) EarlierRequest(ctx context.Context, request Request) (Request, error) {
	return earlierRequest(s.with(ctx), request)
}

func earlierRequest(tx *gorm.DB, request Request) (Request, error) {
	earlier, err := take[Request](underKey(tx, request))
	switch {
	case errors.Is(err, ErrNotFound) && request.IdempotencyKey != "":
		// A request that was rebuilt after a restore has only its id to go by.
		return take[Request](tx.Where("id = ? AND body_hash = ''", request.idFromKey()))
	case err != nil:
		return Request{}, err
	case earlier.BodyHash != request.BodyHash:
		return Request{}, ErrKeyReused
	case request.IdempotencyKey != "" || earlier.FinishedAt == nil:
		return earlier, nil
	case now().Sub(*earlier.FinishedAt) > keylessWindow:
		return Request{}, ErrNotFound
	}
	// A customer who asks for March, then May, then March again is not repeating the first request.
	amended, err := isAmended(tx, earlier)
	if err != nil {
		return Request{}, err
	}
	if amended {
		return Request{}, ErrNotFound
	}
	return earlier, nil
}

// storedKey keeps callers' keys apart from those made from a body.
func storedKey(request Request) string {
	if request.IdempotencyKey == "" {
		return "body:" + request.BodyHash
	}
	return "key:" + request.IdempotencyKey
}

func underKey(tx *gorm.DB, request Request) *gorm.DB {
	return tx.Model(&Request{}).Where("user_id = ? AND idempotency_key = ? AND idempotency_key <> ''", request.UserID, storedKey(request))
}

// AcceptRequest stores an order or a subscription action, or returns the request that it repeats.
// It refuses with ErrKeyReused, ErrInternetOrderOpen, ErrTooManyOpenOrders, ErrSIMInUse or ErrSubscriptionBusy, also under a race.
func (s *Store) AcceptRequest(ctx context.Context, request Request) (accepted Request, err error) {
	err = s.with(ctx).Transaction(func(tx *gorm.DB) error {
		// Holding the user's row puts one customer's requests in single file.
		user, err := take[User](tx.Clauses(forUpdate).Where("id = ?", request.UserID))
		if err != nil {
			return err
		}
		if accepted, err = earlierRequest(tx, request); !errors.Is(err, ErrNotFound) {
			return err
		}
		if err := checkRoomFor(tx, user, request); err != nil {
			return err
		}
		if request.IdempotencyKey == "" {
			if err := underKey(tx, request).Update("idempotency_key", "").Error; err != nil {
				return err
			}
		}
		accepted = request.accepted(ctx)
		accepted.IdempotencyKey = storedKey(request)
		accepted.ID, err = newRequestID(tx, request)
		if err != nil {
			return err
		}
		if err := noteMove(tx, user, accepted); err != nil {
			return err
		}
		return tx.Create(&accepted).Error
	})
	return accepted, err
}

// newRequestID makes the id from the caller's key, if there is one. The vendors' records are marked with the id,
// so a repeat then finds what was already made, even if a restore has lost the request.
func newRequestID(tx *gorm.DB, request Request) (string, error) {
	if request.IdempotencyKey == "" {
		return uuid.NewString(), nil
	}
	taken, err := exists(tx.Model(&Request{}).Where("id = ?", request.idFromKey()))
	if err != nil {
		return "", err
	}
	if taken {
		// An order that failed has freed the key.
		return uuid.NewString(), nil
	}
	return request.idFromKey(), nil
}

func checkRoomFor(tx *gorm.DB, user User, request Request) error {
	if request.Internet {
		open, err := internetOrderOpen(tx, user)
		if err != nil {
			return err
		}
		if open {
			return ErrInternetOrderOpen
		}
	}
	if request.ServiceID != 0 {
		busy, err := exists(requestsInProgress(tx, user.ID).Where("service_id = ?", request.ServiceID))
		if err != nil {
			return err
		}
		if busy {
			return ErrSubscriptionBusy
		}
	}
	if err := checkOpenOrders(tx, request); err != nil {
		return err
	}
	return checkSIMsAreFree(tx, request.Input.Checkout)
}

// InternetOrderOpen reports whether the user has an Internet order that is being placed or is still open.
func (s *Store) InternetOrderOpen(ctx context.Context, user User) (bool, error) {
	return internetOrderOpen(s.with(ctx), user)
}

// A request's Orders are stored before it finishes, so looking in this order misses neither.
func internetOrderOpen(tx *gorm.DB, user User) (bool, error) {
	placing, err := exists(requestsInProgress(tx, user.ID).Where("internet"))
	if err != nil {
		return false, err
	}
	if placing {
		return true, nil
	}
	return exists(openOrders(ordersOf(tx, user)).Where("type = ?", ordering.TypeInternet))
}

func requestsInProgress(tx *gorm.DB, userID string) *gorm.DB {
	return tx.Model(&Request{}).Where(inProgress).Where("user_id = ?", userID)
}

func exists(query *gorm.DB) (bool, error) {
	var count int64
	err := query.Count(&count).Error
	return count > 0, err
}

// Request returns the request with this id, or ErrNotFound.
func (s *Store) Request(ctx context.Context, id string) (Request, error) {
	return take[Request](s.with(ctx).Where("id = ?", id))
}

// RequestsInProgress lists one user's unfinished requests.
func (s *Store) RequestsInProgress(ctx context.Context, userID string) ([]Request, error) {
	return find[Request](requestsInProgress(s.with(ctx), userID))
}

// RequestsOf lists all of one user's requests, oldest first.
func (s *Store) RequestsOf(ctx context.Context, userID string) ([]Request, error) {
	return find[Request](s.with(ctx).Where("user_id = ?", userID).Order("created_at"))
}

// UnfinishedRequests lists everyone's requests that were accepted before a time and are still in progress.
func (s *Store) UnfinishedRequests(ctx context.Context, acceptedBefore time.Time) ([]Request, error) {
	return find[Request](s.with(ctx).Where(inProgress).Where("created_at < ?", acceptedBefore.UTC()).Order("created_at"))
}

// UpdateRequest changes a request that is in progress; a finished one is returned as it is.
// A failed signup frees its e-mail address and Account, and a failed order its key.
func (s *Store) UpdateRequest(ctx context.Context, id string, change func(*Request)) (request Request, err error) {
	err = s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		request, err = take[Request](tx.Clauses(forUpdate).Where("id = ?", id))
		if err != nil {
			return err
		}
		if request.HasEnded() {
			return nil
		}
		before := request
		change(&request)
		if request.ErrorCode != before.ErrorCode || request.ErrorDetail != before.ErrorDetail {
			request.ErrorSince = new(now())
		}
		if request.HasEnded() {
			request.FinishedAt = new(now())
			request.Input.Checkout = nil
			announce(RequestTopic(id))
		}
		if request.Status == RequestFailed && request.Kind == OrderRequest {
			request.IdempotencyKey = ""
		}
		if request.Status == RequestFailed && request.Kind == SignupRequest {
			if err := releaseSignup(tx, request); err != nil {
				return err
			}
		}
		return tx.Save(&request).Error
	})
	return request, err
}

// WithdrawRequest removes a request that no workflow has begun, and reports whether it did.
func (s *Store) WithdrawRequest(ctx context.Context, request Request) (withdrawn bool, err error) {
	err = s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		result := tx.Where("id = ? AND NOT begun", request.ID).Where(inProgress).Delete(&Request{})
		if withdrawn = result.RowsAffected > 0; !withdrawn {
			return result.Error
		}
		announce(RequestTopic(request.ID))
		if err := tx.Delete(&SecurityMail{ID: request.ID}).Error; err != nil {
			return err
		}
		return releaseSignup(tx, request)
	})
	return withdrawn, err
}

func releaseSignup(tx *gorm.DB, request Request) error {
	return tx.Where("id = ? AND signup_request_id = ? AND whmcs_client_id = 0", request.UserID, request.ID).Delete(&User{}).Error
}
