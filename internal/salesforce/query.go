package salesforce

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"
	"unicode"
)

// page is one part of a query's result, or of a subquery's.
type page struct {
	Done    bool     `json:"done"`
	Next    string   `json:"nextRecordsUrl"`
	Records []record `json:"records"`
}

// failure keeps stray JSON from being read as "no records".
func (p *page) failure(op string) error {
	if !p.Done && p.Next == "" {
		return unreadable(op)
	}
	return nil
}

func queryPath(soql string) string { return "/query?q=" + url.QueryEscape(soql) }

// query reads every page. It does not use go-salesforce's Query, which reads numbers as floats,
// leaves subqueries on their first page, and pages only under its own default API version.
func (c *Client) query(ctx context.Context, op, soql string) ([]record, error) {
	return c.readPages(ctx, op, queryPath(soql))
}

// queryAll is query with the Recycle Bin taken in.
func (c *Client) queryAll(ctx context.Context, op, soql string) ([]record, error) {
	return c.readPages(ctx, op, "/queryAll?q="+url.QueryEscape(soql))
}

func (c *Client) readPages(ctx context.Context, op, firstPath string) ([]record, error) {
	var first page
	if err := c.do(ctx, request{op: op, method: http.MethodGet, path: firstPath}, &first); err != nil {
		return nil, err
	}
	return c.readOn(ctx, op, first)
}

// children reads every page of a subquery.
func (c *Client) children(ctx context.Context, op string, parent record, relationship string) ([]record, error) {
	raw := parent.raw(relationship)
	if raw == nil {
		return nil, nil
	}
	var first page
	if json.Unmarshal(raw, &first) != nil || first.failure(op) != nil {
		return nil, withoutEffect(unreadable(op))
	}
	return c.readOn(ctx, op, first)
}

func (c *Client) readOn(ctx context.Context, op string, current page) ([]record, error) {
	records := current.Records
	for !current.Done {
		locator := path.Base(current.Next)
		current = page{}
		if err := c.do(ctx, request{op: op, method: http.MethodGet, path: "/query/" + url.PathEscape(locator)}, &current); err != nil {
			return nil, err
		}
		records = append(records, current.Records...)
	}
	return records, nil
}

// byID makes "not found" of Salesforce's complaint about an id that no record can have.
func byID(op string, err error) error {
	if code := codeOf(err); code == "INVALID_QUERY_FILTER_OPERATOR" || code == "MALFORMED_ID" {
		return notFound(op)
	}
	return err
}

func columns(groups ...[]string) string { return strings.Join(slices.Concat(groups...), ", ") }

// literals makes a SOQL list of texts.
func literals(texts ...string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = literal(text)
	}
	return "(" + strings.Join(quoted, ", ") + ")"
}

// literal makes a SOQL string that means exactly text. It is not for LIKE.
func literal(text string) string {
	var quoted strings.Builder
	quoted.WriteByte('\'')
	for _, r := range text {
		switch {
		case r == '\'' || r == '"' || r == '\\':
			quoted.WriteByte('\\')
			quoted.WriteRune(r)
		case unicode.IsControl(r):
			fmt.Fprintf(&quoted, `\u%04x`, r)
		default:
			quoted.WriteRune(r)
		}
	}
	quoted.WriteByte('\'')
	return quoted.String()
}

// since makes a SOQL DateTime. Salesforce refuses years as early as that of the zero time.
func since(at time.Time) string { return dateTime(time.Unix(max(at.Unix(), 0), 0)) }
