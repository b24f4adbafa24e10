package salesforcesim

import (
	"slices"
	"strings"
)

// sobject adds the fields that every stored object has.
func sobject(name, keyPrefix string, fields []Field) Object {
	return Object{Name: name, KeyPrefix: keyPrefix, Fields: slices.Concat(
		[]Field{{Name: "Id", Type: TypeID, Length: 18, ReadOnly: true}, checkbox("IsDeleted").readOnly()},
		fields,
		[]Field{
			dateTime("CreatedDate").readOnly(), lookup("CreatedById", "User", "").readOnly(),
			dateTime("LastModifiedDate").readOnly(), lookup("LastModifiedById", "User", "").readOnly(),
			dateTime("SystemModstamp").readOnly(),
		},
	)}
}

func text(name string, length int) Field { return Field{Name: name, Type: TypeString, Length: length} }

func textArea(name string, length int) Field {
	return Field{Name: name, Type: TypeTextArea, Length: length}
}

func email(name string) Field    { return Field{Name: name, Type: TypeEmail, Length: 80} }
func checkbox(name string) Field { return Field{Name: name, Type: TypeBoolean} }
func date(name string) Field     { return Field{Name: name, Type: TypeDate} }
func dateTime(name string) Field { return Field{Name: name, Type: TypeDateTime} }
func currency(name string) Field {
	return Field{Name: name, Type: TypeCurrency, Precision: 18, Scale: 2}
}

func number(name string) Field { return Field{Name: name, Type: TypeDouble, Precision: 18} }

func picklist(name string, values ...string) Field {
	return Field{Name: name, Type: TypePicklist, Length: 255, Picklist: values, Restricted: true}
}

func multiPicklist(name string, values ...string) Field {
	return Field{Name: name, Type: TypeMultiPicklist, Length: 4099, Picklist: values, Restricted: true}
}

func billingCycle(name string) Field {
	return picklist(name, "One-time", "Monthly", "Quarterly", "Semiannually", "Annually", "Biennially", "Triennially")
}

func lookup(name, parent, childRelationship string) Field {
	return Field{Name: name, Type: TypeReference, Length: 18, ReferenceTo: parent, ChildRelationship: childRelationship}
}

func requestKey() Field {
	return Field{Name: "Portal_Request_Key__c", Type: TypeString, Length: 80, Unique: true, ExternalID: true}
}

// address gives the parts of an address, then the read-only compound field that holds them all.
func address(prefix string) []Field {
	compound := prefix + "Address"
	parts := []Field{
		textArea(prefix+"Street", 255), text(prefix+"City", 40), text(prefix+"State", 80),
		text(prefix+"PostalCode", 20), text(prefix+"Country", 80),
	}
	for i := range parts {
		parts[i].Compound = compound
	}
	return append(parts, Field{Name: compound, Type: TypeAddress, ReadOnly: true})
}

func (f Field) required() Field              { f.Required = true; return f }
func (f Field) readOnly() Field              { f.ReadOnly = true; return f }
func (f Field) createOnly() Field            { f.CreateOnly = true; return f }
func (f Field) added() Field                 { f.Added = true; return f }
func (f Field) open() Field                  { f.Restricted = false; return f }
func (f Field) initially(value string) Field { f.Default = value; return f }

// Custom reports whether the field is one that a package or an administrator added.
func (f Field) Custom() bool { return strings.HasSuffix(f.Name, "__c") }
