package activities

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const kindAddClient = "add-client"

// AddClient creates a signup's WHMCS user and client, and returns the client's id.
func (a *Activities) AddClient(ctx context.Context, requestID string) (int, error) {
	request, user, err := a.beginUsersRequest(ctx, requestID)
	if err != nil {
		return 0, err
	}
	added, err := a.addClient().once(ctx, a, writeKey{id: requestWriteID(requestID, kindAddClient), subject: requestID},
		whileWanted(a, request.ID, whmcs.NewClient{
			FirstName: user.FirstName, LastName: user.LastName, Email: user.Email, Language: user.Language,
			Company: request.Input.Signup.Company, Phone: request.Input.Signup.Phone,
			CustomerNumber: user.CustomerNumber, Notes: whmcs.UserMark + user.ID,
		}))
	if err != nil {
		return 0, err
	}
	clientID, err := strconv.Atoi(added.ID)
	if err != nil {
		return 0, err
	}
	return clientID, a.deps.Store.SetWHMCSClient(ctx, user.ID, clientID)
}

func (a *Activities) addClient() vendorWrite[whmcs.NewClient] {
	// Only a client that bears this signup's mark is ours. Any other is somebody's account.
	find := func(ctx context.Context, plan whmcs.NewClient) ([]effect, error) {
		profile, err := a.deps.WHMCS.ProfileByEmail(ctx, plan.Email)
		if err != nil {
			return nil, errs.Ignore(err, whmcs.ErrNotFound)
		}
		if !strings.Contains(profile.Notes, plan.Notes) {
			return nil, nil
		}
		return []effect{{ID: strconv.Itoa(profile.ID)}}, nil
	}
	return vendorWrite[whmcs.NewClient]{
		kind: kindAddClient, settle: a.deps.Waits.SettleTime, find: find,
		send: func(ctx context.Context, plan whmcs.NewClient) (effect, error) {
			id, err := a.deps.WHMCS.AddClient(ctx, plan)
			if errors.Is(err, whmcs.ErrEmailTaken) {
				// It may be an earlier send of ours that committed late.
				return orFound(ctx, plan, find, ordering.Fail(ordering.CodeEmailTaken, "WHMCS already has a login with this e-mail address"))
			}
			if errors.Is(err, whmcs.ErrFieldRequired) {
				return effect{}, refusedAs(ordering.CodeBillingFieldRequired, "add the client", err)
			}
			return effect{ID: strconv.Itoa(id)}, err
		},
	}
}
