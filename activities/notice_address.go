package activities

import (
	"cmp"
	"context"
	"time"

	"github.com/kaitsu/kaitsu/internal/accounts"
	"github.com/kaitsu/kaitsu/internal/mail"
)

// addressLookUpTimeout is short because the mail goes out with or without the answer.
const addressLookUpTimeout = 3 * time.Second

// followsARead holds the notices that go out just after their request has read or made the WHMCS client.
var followsARead = map[mail.Kind]bool{mail.OrderReceived: true, mail.Welcome: true, mail.ToppedUp: true}

// noticeAddress is where a mail goes now: staff may have changed the client's address in WHMCS since it was
// written. While WHMCS is down the last address known serves, so that a notice of that very outage is not held up.
func (a *Activities) noticeAddress(ctx context.Context, message mail.Message) string {
	if message.UserID == "" {
		return message.To
	}
	user, err := a.deps.Store.User(ctx, message.UserID)
	if err != nil {
		return message.To
	}
	if followsARead[message.Kind] {
		return user.NoticeAddress()
	}
	ctx, cancel := context.WithTimeout(ctx, addressLookUpTimeout)
	defer cancel()
	profile, err := accounts.Accounts{Store: a.deps.Store, WHMCS: a.deps.WHMCS}.Profile(ctx, user)
	if err != nil {
		a.deps.Logger.WarnContext(ctx, "a notice goes to the last address known", "userId", user.ID, "error", err)
		return user.NoticeAddress()
	}
	return cmp.Or(profile.Email, user.Email)
}
