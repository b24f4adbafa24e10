package api

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/accountlink"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// fromAccount reads something of a user's Account. If staff have merged that Account into another,
// it reads the other. It returns salesforce.ErrNotFound if there is no other.
func fromAccount[T any](ctx context.Context, s *server, user db.User, read func(accountID string) (T, error)) (T, error) {
	value, readErr := read(user.AccountID)
	if !errors.Is(readErr, salesforce.ErrNotFound) {
		return value, readErr
	}
	user, _, err := accountlink.Renew(ctx, s.Store, s.Salesforce, user)
	if errors.Is(err, accountlink.ErrLost) {
		return value, readErr
	}
	if err != nil {
		return value, err
	}
	return read(user.AccountID)
}
