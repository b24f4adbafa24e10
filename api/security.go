package api

import (
	"context"
	"log/slog"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/mail"
)

// signInEvent is something that happened to a login. docs/accounts.md lists them.
type signInEvent struct {
	name  string
	level slog.Level
}

var (
	eventSignup          = signInEvent{"signup", slog.LevelInfo}
	eventLogin           = signInEvent{"login", slog.LevelInfo}
	eventWrongPassword   = signInEvent{"wrong password", slog.LevelInfo}
	eventTooManyGuesses  = signInEvent{"too many wrong passwords", slog.LevelInfo}
	eventLockedLogin     = signInEvent{"login while locked", slog.LevelWarn}
	eventLogout          = signInEvent{"logout", slog.LevelInfo}
	eventTokenReuse      = signInEvent{"refresh token reuse", slog.LevelWarn}
	eventResetAsked      = signInEvent{"password reset asked", slog.LevelInfo}
	eventPasswordReset   = signInEvent{"password reset", slog.LevelInfo}
	eventPasswordChanged = signInEvent{"password changed", slog.LevelInfo}
	eventEmailAsked      = signInEvent{"e-mail change asked", slog.LevelInfo}
	eventEmailChanged    = signInEvent{"e-mail changed", slog.LevelInfo}
	eventWrongMoveCode   = signInEvent{"wrong move code", slog.LevelInfo}
	eventMoveConfirmed   = signInEvent{"move confirmed", slog.LevelInfo}
)

// logEvent records who did what from where. userID is empty for an address that has no login.
func (s *server) logEvent(c *call, event signInEvent, userID string) {
	s.Logger.LogAttrs(c.Request().Context(), event.level, "sign-in event",
		slog.String("event", event.name), slog.String("userId", userID),
		slog.String("sourceAddress", sourceAddress(c.Request(), s.proxies).String()))
}

// sendSecurityMails sends what a change has just stored. The change stands if that fails, and Reconcile sends it then.
func (s *server) sendSecurityMails(c *call) {
	ctx, cancel := c.detached(recordBudget)
	defer cancel()
	if err := s.Starter.SendSecurityMails(ctx); err != nil {
		s.Logger.WarnContext(ctx, "a security mail waits for the next reconcile", "error", err)
	}
}

// mailToLogin begins a mail that carries a link or a code to the address that the user signs in with.
func mailToLogin(ctx context.Context, user db.User, kind mail.Kind) mail.Message {
	return mail.Message{
		Kind: kind, Key: uuid.NewString(), CorrelationID: correlation.ID(ctx),
		To: user.Email, FirstName: user.FirstName, LastName: user.LastName, Language: user.Language,
	}
}
