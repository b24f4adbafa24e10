package salesforce

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

const defaultDescribeTTL = 5 * time.Minute

// orgMapping returns the mapping without the added fields that the org lacks. Queries and writes
// are built from it, since Salesforce refuses a whole call that names one unknown field.
// It asks the org at most once in SF_DESCRIBE_TTL, and fails if the org cannot be asked.
func (c *Client) orgMapping(ctx context.Context) (*mapping, error) {
	if m := c.recentMapping(); m != nil {
		return m, nil
	}
	learning := c.describing.DoChan(opDescribe, func() (any, error) {
		if m := c.recentMapping(); m != nil {
			return m, nil
		}
		// Others wait for this answer, so it outlives the caller who asked.
		return c.learnMapping(context.WithoutCancel(ctx))
	})
	select {
	case result := <-learning:
		m, _ := result.Val.(*mapping)
		return m, result.Err
	case <-ctx.Done():
		return nil, failed(opDescribe, upstream.Unavailable, "timeout", ctx.Err())
	}
}

func (c *Client) recentMapping() *mapping {
	m := c.learnt.Load()
	if m == nil {
		return nil
	}
	if time.Since(m.describedAt) >= cmp.Or(c.cfg.DescribeTTL, defaultDescribeTTL) {
		return nil
	}
	return m
}

func (c *Client) learnMapping(ctx context.Context) (*mapping, error) {
	askedAt := time.Now()
	described, err := c.describe(ctx, varyingObjects())
	if err != nil {
		return nil, err
	}
	m := c.mapping.within(described)
	m.describedAt = askedAt
	c.learnt.Store(m)
	return m, nil
}

// forgetMapping makes the next call ask the org again.
func (c *Client) forgetMapping() { c.learnt.Store(nil) }

// varyingObjects lists the objects whose fields differ from one sound org to the next.
func varyingObjects() []string {
	varying := []string{objectOrder}
	for _, f := range allFields {
		if f.Added() && !slices.Contains(varying, f.Object) {
			varying = append(varying, f.Object)
		}
	}
	return varying
}

// within fits the mapping to an org's fields, address picklists and currencies.
func (m *mapping) within(org descriptions) *mapping {
	narrowed := *m
	narrowed.fields = maps.Clone(m.fields)
	for f := range m.ifPresent {
		described, visible := org[f.Object]
		// An object that is hidden for now says nothing of its fields. Calls on it fail either way.
		if !visible {
			continue
		}
		if _, present := described.field(f.Name); !present {
			delete(narrowed.fields, f)
		}
	}
	order := org[objectOrder]
	narrowed.places = narrowed.placePicklists(order)
	narrowed.orderRecordTypes = order.RecordTypes
	_, narrowed.severalCurrencies = order.field(currencyField)
	return &narrowed
}

// lacksAddedField reports whether deploying the current package would add a field to the object.
func (m *mapping) lacksAddedField(object string) bool {
	return slices.ContainsFunc(fieldsOf(object), m.lacks)
}

// lacks reports whether the field is left out because the org does not have it.
func (m *mapping) lacks(f *Field) bool { return m.ifPresent[f] && !m.has(f) }

// missing is the error for a write that cannot do without a field that is left out.
func (m *mapping) missing(op string, f *Field) error {
	why := "which SF_FIELD_MAP turns off"
	if m.lacks(f) {
		why = "which the org lacks until the current package is deployed"
	}
	return failed(op, upstream.Misconfigured, "the order needs "+f.path()+", "+why, nil)
}
