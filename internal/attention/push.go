package attention

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/db"
)

const (
	// gatherFor is the least time between two messages about one cause. With the time between
	// looks it stays under a minute, and 200 orders that fail together make a few messages.
	gatherFor   = 30 * time.Second
	repeatAfter = 24 * time.Hour
)

// pusher sends each item over every channel once, and again daily while it stays open.
type pusher struct {
	store    *db.Store
	channels []*channel
	// lastResort takes what no channel has carried, while all are down or none is set.
	lastResort *channel
}

// sentTimes says when each item, by id, was last sent.
type sentTimes map[string]time.Time

func (p *pusher) push(ctx context.Context, items []Item) error {
	alerts, err := p.store.Alerts(ctx)
	if err != nil {
		return err
	}
	if err := p.store.ForgetAlerts(ctx, closedItems(alerts, items)); err != nil {
		return err
	}

	// Side by side, so that a mail server that hangs does not hold up the webhook.
	groups := Groups(items)
	var pushes errgroup.Group
	for _, c := range p.channels {
		sent := lastSent(alerts, func(alert db.Alert) bool { return alert.Channel == c.name })
		pushes.Go(func() error { return p.pushOver(ctx, c, groups, sent) })
	}
	err = pushes.Wait()
	if slices.ContainsFunc(p.channels, func(c *channel) bool { return !c.isDown() }) {
		return err
	}
	sent := lastSent(alerts, func(db.Alert) bool { return true })
	return errors.Join(err, p.pushOver(ctx, p.lastResort, groups, sent))
}

// pushOver goes on past a message that fails, until the channel counts as down. Otherwise the
// last cause would be told only by a look in which every earlier message went through.
func (p *pusher) pushOver(ctx context.Context, c *channel, groups []Group, sent sentTimes) error {
	if time.Now().Before(c.nextTry) {
		return nil
	}
	var failed error
	for _, group := range groups {
		due, isReminder := group.due(sent, time.Now())
		if len(due) == 0 {
			continue
		}
		if err := c.try(ctx, newMessage(due, len(group), isReminder)); err != nil {
			failed = errors.Join(failed, err)
			if c.isDown() {
				break
			}
			continue
		}
		ids := make([]string, len(due))
		for i, item := range due {
			ids[i] = item.ID
		}
		// The message has gone, so its record must outlast a look that has run out of time.
		if err := p.store.RecordAlerts(context.WithoutCancel(ctx), c.name, ids); err != nil {
			return errors.Join(failed, err)
		}
	}
	return failed
}

// due returns the items to send now: the new ones or, once any has waited a day, all of them in one reminder.
func (g Group) due(sent sentTimes, now time.Time) (due Group, isReminder bool) {
	for _, item := range g {
		sentAt, wasSent := sent[item.ID]
		switch age := now.Sub(sentAt); {
		case !wasSent:
			due = append(due, item)
		case age < gatherFor:
			return nil, false
		case age >= repeatAfter:
			isReminder = true
		}
	}
	if isReminder {
		return g, true
	}
	return due, false
}

func lastSent(alerts []db.Alert, counts func(db.Alert) bool) sentTimes {
	sent := sentTimes{}
	for _, alert := range alerts {
		if counts(alert) && alert.SentAt.After(sent[alert.Item]) {
			sent[alert.Item] = alert.SentAt
		}
	}
	return sent
}

func closedItems(alerts []db.Alert, open []Item) []string {
	closed := lastSent(alerts, func(db.Alert) bool { return true })
	for _, item := range open {
		delete(closed, item.ID)
	}
	return slices.Collect(maps.Keys(closed))
}
