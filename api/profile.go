package api

import (
	"cmp"
	"context"
	"net/http"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (s *server) getMe(ctx context.Context, c *call) error {
	return s.answerProfile(ctx, c, nil)
}

func (s *server) answerProfile(ctx context.Context, c *call, ordersKeepingAddress []string) error {
	profile, err := s.accounts.Profile(ctx, c.user)
	if err != nil {
		return err
	}
	// The customer and staff can also edit the address in WHMCS, in any form.
	address, incomplete := profile.Address.Normalize()
	return c.JSON(http.StatusOK, wire.Profile{
		ID: c.user.ID, Email: c.user.Email, ContactEmail: cmp.Or(profile.Email, c.user.Email), SFNumber: c.user.CustomerNumber, Language: c.user.Language,
		FirstName: profile.FirstName, LastName: profile.LastName, Company: profile.Company, Phone: profile.Phone,
		OrdersKeepingAddress: ordersKeepingAddress,
		AddressComplete:      incomplete == nil,
		Address: wire.Address{
			Street: address.Street, AddressLine2: address.AddressLine2, BuildingName: address.BuildingName, RoomNumber: address.RoomNumber,
			City: address.City, State: address.State, PostalCode: address.PostalCode, Country: address.Country,
		},
	})
}

func (s *server) updateMe(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.ProfileRequest](c.Request())
	if err != nil {
		return err
	}
	var details whmcs.Details
	if body.FirstName != nil {
		details.FirstName = new(input.Field(problems, "firstName", *body.FirstName, input.PersonName))
	}
	if body.LastName != nil {
		details.LastName = new(input.Field(problems, "lastName", *body.LastName, input.PersonName))
	}
	if body.Company != nil {
		details.Company = new(input.Optional(problems, "company", *body.Company, textUpTo(maxCompanyLength)))
	}
	if body.Phone != nil {
		details.Phone = new(input.Optional(problems, "phone", *body.Phone, input.Phone))
	}
	if body.Language != nil {
		details.Language = new(input.Field(problems, "language", *body.Language, readLanguage))
	}
	if err := problems.Err(); err != nil {
		return err
	}

	if err := s.accounts.ChangeDetails(ctx, c.user, details); err != nil {
		return err
	}
	if c.user, err = s.Store.User(ctx, c.user.ID); err != nil {
		return err
	}
	return s.getMe(ctx, c)
}

func (s *server) updateAddress(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.AddressRequest](c.Request())
	if err != nil {
		return err
	}
	phone := input.Optional(problems, "phone", body.Phone, input.Phone)
	address, err := ordering.Address{
		Street: body.Street, AddressLine2: body.AddressLine2, BuildingName: body.BuildingName, RoomNumber: body.RoomNumber,
		City: body.City, State: body.State, PostalCode: body.PostalCode, Country: body.Country,
	}.Normalize()
	if err := allProblems(problems, err); err != nil {
		return err
	}

	if err := s.WHMCS.UpdateAddress(ctx, c.user.WHMCSClientID, address, phone); err != nil {
		return err
	}
	if err := s.Store.Announce(ctx, db.EligibilityTopic(c.user.AccountID)); err != nil {
		return err
	}
	// An Order holds a copy of the address from checkout, which staff may already have acted on.
	open, err := s.Store.OpenOrdersOf(ctx, c.user)
	if err != nil {
		return err
	}
	return s.answerProfile(ctx, c, open)
}

// refuseClosedClient asks WHMCS each time, since staff close a client there and Kaitsu is not told.
func (s *server) refuseClosedClient(ctx context.Context, user db.User) error {
	profile, err := s.accounts.Profile(ctx, user)
	if err != nil {
		return err
	}
	if profile.Closed() {
		return errAccountClosed
	}
	return nil
}

func listPrefectures(_ context.Context, c *call) error {
	lang := c.language()
	return c.JSON(http.StatusOK, wire.PrefectureList{
		Prefectures: mapped(input.Prefectures(), func(name input.PrefectureName) wire.Prefecture {
			return wire.Prefecture{Value: name.Kanji, Name: text{name.English, name.Kanji}.in(lang)}
		}),
	})
}
