package salesforce

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/salesforce/pubsub"
)

// approvalFlow publishes a request to provision, in both modes.
const approvalFlow = "Order_Request_Provisioning"

// staffChangeFlows publish staff's edits and deletions, in place of Change Data Capture.
var staffChangeFlows = []string{
	"Order_Announce_Edit", "Order_Announce_Deletion",
	"Order_Product_Announce_Edit", "Order_Product_Announce_Deletion",
	"Product_Announce_Edit", "Product_Announce_Deletion",
}

const (
	remedyJWTToken  = `Turn off "Issue JSON Web Token (JWT)-based access tokens for named users" in the OAuth settings of Kaitsu's app.`
	remedyAllowance = "Wait for the rolling 24 hours to free some; meanwhile the reconcile starts approved orders. " +
		"To spend fewer, set SF_EVENTS_MODE=platform, and look for other subscribers in the org."
)

// TopicRemedy says what to do about a topic that could not be subscribed to.
func TopicRemedy(topic Topic, err error) string {
	switch {
	case errors.Is(err, pubsub.ErrJWTToken):
		return remedyJWTToken
	case errors.Is(err, pubsub.ErrAllowanceSpent):
		return remedyAllowance
	case errors.Is(err, pubsub.ErrNoAccess):
		return topic.accessRemedy()
	}
	return "Run `kaitsu doctor`, which checks the login, SF_PUBSUB_ADDRESS and each topic."
}

func (t Topic) accessRemedy() string {
	if strings.HasPrefix(string(t), "/event/") {
		return remedyDeploy + "."
	}
	return "Select the object under Change Data Capture in Setup, and give the integration user View All on it. " +
		"Or set SF_EVENTS_MODE=platform, which needs neither."
}

// CheckTopics checks that the integration user may subscribe to each topic.
// An error means that Pub/Sub could not be asked.
func (c *Client) CheckTopics(ctx context.Context) ([]Finding, error) {
	var findings []Finding
	for _, topic := range c.Topics() {
		allowed, err := c.events.CanSubscribe(ctx, string(topic))
		switch {
		case errors.Is(err, pubsub.ErrJWTToken):
			return []Finding{{"access token", "the org issues JWT-based access tokens, which Pub/Sub refuses", remedyJWTToken}}, nil
		case errors.Is(err, pubsub.ErrAllowanceSpent):
			return []Finding{{string(topic), "Pub/Sub says that the org's event allowance is spent", remedyAllowance}}, nil
		case err != nil:
			return nil, err
		case !allowed:
			findings = append(findings, Finding{
				string(topic), "the topic does not exist, or the integration user may not subscribe to it", topic.accessRemedy(),
			})
		}
	}
	return findings, nil
}

// DiagnoseEvents checks that the Flows are active and that the org may still deliver events.
// It only reads. An error means that the org could not be asked.
func (c *Client) DiagnoseEvents(ctx context.Context) (Diagnosis, error) {
	diagnosis, err := c.diagnoseFlows(ctx)
	if err != nil {
		return Diagnosis{}, err
	}
	allowance, err := c.diagnoseEventAllowance(ctx)
	diagnosis.add(allowance)
	return diagnosis, err
}

func (c *Client) diagnoseFlows(ctx context.Context) (Diagnosis, error) {
	needed := []string{approvalFlow}
	if c.cfg.EventsMode == ModePlatform {
		needed = append(needed, staffChangeFlows...)
	}
	flows, err := c.query(ctx, "read flows", "SELECT ApiName, IsActive FROM FlowDefinitionView WHERE ApiName IN "+literals(needed...))
	if isTurnedAway(err) {
		return unchecked("whether the Flows are active"), nil
	}
	if err != nil {
		return Diagnosis{}, err
	}

	var diagnosis Diagnosis
	for _, name := range needed {
		i := slices.IndexFunc(flows, func(flow record) bool { return flow.text("ApiName") == name })
		switch {
		case i < 0:
			diagnosis.add(warning("Flow "+name, "the integration user sees no such Flow",
				"Deploy deploy/salesforce, unless the org has a Flow of its own that does the same."))
		case !orZero(flows[i].flag("IsActive")):
			diagnosis.add(fault("Flow "+name, "the Flow is inactive, so it publishes no event",
				"Activate it in Setup → Flows. A production org deploys Flows as inactive."))
		}
	}
	return diagnosis, nil
}

func (c *Client) diagnoseEventAllowance(ctx context.Context) (Diagnosis, error) {
	const (
		subject = "event allowance"
		// A warning comes once less than this share of the day's allowance is left.
		lowPercent = 10
	)
	var limits struct {
		Deliveries struct {
			Max       int `json:"Max"`
			Remaining int `json:"Remaining"`
		} `json:"DailyDeliveredPlatformEvents"`
	}
	err := c.do(ctx, request{op: "read limits", method: http.MethodGet, path: "/limits"}, &limits)
	if isTurnedAway(err) {
		return unchecked(subject), nil
	}
	if err != nil {
		return Diagnosis{}, err
	}

	deliveries := limits.Deliveries
	switch {
	case deliveries.Max == 0: // The org reports no daily limit.
		return Diagnosis{}, nil
	case deliveries.Remaining <= 0:
		return fault(subject, fmt.Sprintf("all %d of the day's event deliveries are spent", deliveries.Max), remedyAllowance), nil
	case deliveries.Remaining*100 < deliveries.Max*lowPercent:
		return warning(subject, fmt.Sprintf("%d of the day's %d event deliveries are left", deliveries.Remaining, deliveries.Max), remedyAllowance), nil
	}
	return Diagnosis{}, nil
}
