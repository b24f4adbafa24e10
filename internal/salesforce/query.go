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

	gosalesforce "github.com/k-capehart/go-salesforce/v3"
)

// smallPages spares memory. A page of Salesforce's usual 2,000 Orders takes about 20 MB to read.
var smallPages = []gosalesforce.RequestOption{gosalesforce.WithHeader("Sforce-Query-Options", "batchSize=500")}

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

// nextPath is empty after the last page.
func (p *page) nextPath() string {
	if p.Done {
		return ""
	}
	return "/query/" + url.PathEscape(path.Base(p.Next))
}

func queryPath(soql string) string { return "/query?q=" + url.QueryEscape(soql) }

// queryAllPath is queryPath with the Recycle Bin taken in.
func queryAllPath(soql string) string { return "/queryAll?q=" + url.QueryEscape(soql) }

// query reads every page. It does not use go-salesforce's Query, which reads numbers as floats,
// leaves subqueries on their first page, and pages only under its own default API version.
func (c *Client) query(ctx context.Context, op, soql string) ([]record, error) {
	return c.appendPages(ctx, op, nil, queryPath(soql))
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
	return c.appendPages(ctx, op, first.Records, first.nextPath())
}

func (c *Client) appendPages(ctx context.Context, op string, records []record, firstPath string) ([]record, error) {
	err := c.eachRecord(ctx, op, firstPath, func(r record) error {
		records = append(records, r)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return records, nil
}

// eachRecord holds one page in memory at a time.
func (c *Client) eachRecord(ctx context.Context, op, firstPath string, take func(record) error) error {
	for next := firstPath; next != ""; {
		var current page
		if err := c.do(ctx, request{op: op, method: http.MethodGet, path: next, options: smallPages}, &current); err != nil {
			return err
		}
		for _, r := range current.Records {
			if err := take(r); err != nil {
				return err
			}
		}
		next = current.nextPath()
	}
	return nil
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
