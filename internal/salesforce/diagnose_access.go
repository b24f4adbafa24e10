package salesforce

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// accountsSampled is how many of the newest customers' Accounts stand for all of them.
const accountsSampled = 50

// Diagnosis sorts findings by whether they stop Kaitsu.
type Diagnosis struct {
	Faults   []Finding
	Warnings []Finding
}

func (d *Diagnosis) add(other Diagnosis) {
	d.Faults = append(d.Faults, other.Faults...)
	d.Warnings = append(d.Warnings, other.Warnings...)
}

func fault(subject, problem, remedy string) Diagnosis {
	return Diagnosis{Faults: []Finding{{subject, problem, remedy}}}
}

func warning(subject, problem, remedy string) Diagnosis {
	return Diagnosis{Warnings: []Finding{{subject, problem, remedy}}}
}

// unchecked is the warning for a part of Setup that the org does not show to the integration user.
func unchecked(subject string) Diagnosis {
	return warning(subject, "not checked, because the org does not show it to the integration user",
		"Grant View Setup and Configuration, as the current Kaitsu Integration permission set does.")
}

// isTurnedAway reports whether the org answered, and would not say.
func isTurnedAway(err error) bool {
	kind := upstream.KindOf(err)
	return kind == upstream.Misconfigured || kind == upstream.Refused
}

// DiagnoseAccess checks whether sharing and record types let the integration user save an Order.
// It only reads. An error means that the org could not be asked.
func (c *Client) DiagnoseAccess(ctx context.Context) (Diagnosis, error) {
	diagnosis, err := c.diagnoseSharing(ctx)
	if err != nil {
		return Diagnosis{}, err
	}
	recordTypes, err := c.diagnoseRecordTypes(ctx)
	diagnosis.add(recordTypes)
	return diagnosis, err
}

// diagnoseSharing finds Orders that are Controlled by Parent under Accounts that Kaitsu may only read.
func (c *Client) diagnoseSharing(ctx context.Context) (Diagnosis, error) {
	const (
		subject = "sharing of Orders"
		remedy  = "Give the integration user Edit on Account, and share the customers' Accounts with it as Read/Write by a sharing rule. " +
			"Or make Order Public Read/Write in Setup → Sharing Settings."
	)
	readOnly, err := c.countReadOnlyAccounts(ctx)
	if isTurnedAway(err) {
		return unchecked(subject), nil
	}
	if err != nil {
		return Diagnosis{}, err
	}
	if readOnly == 0 {
		return Diagnosis{}, nil
	}
	problem := fmt.Sprintf("the integration user may not edit %d of the newest customers' Accounts", readOnly)

	models, err := c.query(ctx, "read sharing", "SELECT InternalSharingModel FROM EntityDefinition WHERE QualifiedApiName = "+literal(objectOrder))
	if isTurnedAway(err) {
		return warning(subject, problem+", which stops checkout if Orders are Controlled by Parent",
			"Run `kaitsu doctor --try` to find out. If so: "+remedy), nil
	}
	if err != nil {
		return Diagnosis{}, err
	}
	if len(models) == 1 && models[0].text("InternalSharingModel") == "ControlledByParent" {
		return fault(subject, "Orders are Controlled by Parent and "+problem+", so it cannot save their Orders", remedy), nil
	}
	return Diagnosis{}, nil
}

func (c *Client) countReadOnlyAccounts(ctx context.Context) (int, error) {
	const op = "read access"
	accounts, err := c.query(ctx, op, fmt.Sprintf("SELECT Id FROM Account WHERE %s != null ORDER BY CreatedDate DESC LIMIT %d",
		c.mapping.fields[accountNumber], accountsSampled))
	if err != nil {
		return 0, err
	}
	if len(accounts) == 0 {
		return 0, nil
	}
	var ids []string
	for _, account := range accounts {
		ids = append(ids, account.text("Id"))
	}
	session, err := c.sessions.Current(ctx)
	if err != nil {
		return 0, err
	}
	access, err := c.query(ctx, op, fmt.Sprintf("SELECT RecordId, HasEditAccess FROM UserRecordAccess WHERE UserId = %s AND RecordId IN %s",
		literal(session.UserID), literals(ids...)))
	if err != nil {
		return 0, err
	}
	readOnly := slices.DeleteFunc(access, func(r record) bool { return orZero(r.flag("HasEditAccess")) })
	return len(readOnly), nil
}

// diagnoseRecordTypes finds picklist values that the org has and an Order record type does not offer.
// Checkout's Orders get the integration user's default type; Orders of the others are typed in by staff.
func (c *Client) diagnoseRecordTypes(ctx context.Context) (Diagnosis, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return Diagnosis{}, err
	}
	var diagnosis Diagnosis
	for _, recordType := range m.orderRecordTypes {
		if recordType.Master || !recordType.Active {
			continue
		}
		subject := fmt.Sprintf("Order record type %q", recordType.Name)
		var offered recordTypePicklists
		path := "/ui-api/object-info/" + objectOrder + "/picklist-values/" + recordType.ID
		err := c.do(ctx, request{op: "read record type", method: http.MethodGet, path: path}, &offered)
		if isTurnedAway(err) {
			diagnosis.add(warning(subject, "not checked, because the org does not show it to the integration user",
				"If Kaitsu is to fulfil Orders of this type, see that it offers the package's picklist values."))
			continue
		}
		if err != nil {
			return Diagnosis{}, err
		}
		lacking := m.valuesNotOffered(offered)
		if len(lacking) == 0 {
			continue
		}
		problem := "it does not offer " + strings.Join(lacking, "; ")
		const remedy = "Add the values to the record type in Setup → Object Manager → Order → Record Types"
		if recordType.Default {
			diagnosis.add(fault(subject, "checkout's Orders get this type, and "+problem, remedy+", or give the integration user another default type."))
		} else {
			diagnosis.add(warning(subject, problem, remedy+", if Kaitsu is to fulfil Orders of this type."))
		}
	}
	return diagnosis, nil
}

// recordTypePicklists are the values that one record type offers, by field.
type recordTypePicklists struct {
	Fields map[string]struct {
		Values []describedValue `json:"values"`
	} `json:"picklistFieldValues"`
}

// valuesNotOffered lists, a field an entry, the values that Kaitsu knows and the record type lacks.
func (m *mapping) valuesNotOffered(offered recordTypePicklists) []string {
	var lacking []string
	for name, picklist := range offered.Fields {
		f, known := m.fieldCalled(objectOrder, name)
		if !known {
			continue
		}
		var values []string
		for _, value := range f.Values {
			value = m.toOrg(f, value)
			if !slices.ContainsFunc(picklist.Values, func(v describedValue) bool { return strings.EqualFold(v.Value, value) }) {
				values = append(values, value)
			}
		}
		if len(values) > 0 {
			lacking = append(lacking, name+": "+strings.Join(values, ", "))
		}
	}
	slices.Sort(lacking)
	return lacking
}
