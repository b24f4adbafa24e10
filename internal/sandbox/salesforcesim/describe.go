package salesforcesim

import "strings"

type objectDescription struct {
	Name       string             `json:"name"`
	KeyPrefix  string             `json:"keyPrefix"`
	Custom     bool               `json:"custom"`
	Createable bool               `json:"createable"`
	Updateable bool               `json:"updateable"`
	Queryable  bool               `json:"queryable"`
	Fields     []fieldDescription `json:"fields"`

	RecordTypes []recordTypeInfo `json:"recordTypeInfos"`
}

type fieldDescription struct {
	Name               string          `json:"name"`
	Type               FieldType       `json:"type"`
	Length             int             `json:"length"`
	Precision          int             `json:"precision"`
	Scale              int             `json:"scale"`
	Custom             bool            `json:"custom"`
	Nillable           bool            `json:"nillable"`
	Defaulted          bool            `json:"defaultedOnCreate"`
	Createable         bool            `json:"createable"`
	Updateable         bool            `json:"updateable"`
	Filterable         bool            `json:"filterable"`
	ExternalID         bool            `json:"externalId"`
	Unique             bool            `json:"unique"`
	RestrictedPicklist bool            `json:"restrictedPicklist"`
	PicklistValues     []picklistEntry `json:"picklistValues"`
	ReferenceTo        []string        `json:"referenceTo"`
}

type picklistEntry struct {
	Value        string  `json:"value"`
	Label        string  `json:"label"`
	Active       bool    `json:"active"`
	DefaultValue bool    `json:"defaultValue"`
	ValidFor     *string `json:"validFor"`
}

func (t *table) describe(cfg Config) objectDescription {
	d := objectDescription{
		Name: t.name, KeyPrefix: t.keyPrefix, Custom: strings.Contains(t.name, "__"),
		Createable: true, Updateable: !t.isEvent(), Queryable: !t.isEvent(),
		RecordTypes: cfg.recordTypesOf(t.name),
	}
	for _, c := range t.columns {
		field := fieldDescription{
			Name: c.Name, Type: c.Type, Length: c.Length, Precision: c.Precision, Scale: c.Scale, Custom: c.Custom(),
			Nillable:   !c.Required && c.Type != TypeBoolean && c.Type != TypeID,
			Defaulted:  c.Default != "" || c.Type == TypeBoolean,
			Createable: !c.ReadOnly, Updateable: !c.ReadOnly && !c.CreateOnly && !t.isEvent(),
			Filterable: c.filterable(), ExternalID: c.ExternalID, Unique: c.Unique, RestrictedPicklist: c.Restricted,
			PicklistValues: []picklistEntry{}, ReferenceTo: strings.Fields(c.ReferenceTo),
		}
		for _, value := range c.Picklist {
			field.PicklistValues = append(field.PicklistValues, picklistEntry{Value: value, Label: value, Active: true, DefaultValue: value == c.Default})
		}
		field.PicklistValues = append(field.PicklistValues, cfg.describePlaces(c.key)...)
		d.Fields = append(d.Fields, field)
	}
	return d
}
