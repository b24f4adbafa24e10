// Package deploy_test checks that what this folder ships agrees with the code.
package deploy_test

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const packageRoot = "salesforce/force-app/main/default"

// customField is the part of a .field-meta.xml that decides what the field accepts.
type customField struct {
	Name        string          `xml:"fullName"`
	Type        string          `xml:"type"`
	Length      int             `xml:"length"`
	Precision   int             `xml:"precision"`
	Scale       int             `xml:"scale"`
	Default     string          `xml:"defaultValue"`
	ReferenceTo string          `xml:"referenceTo"`
	Required    bool            `xml:"required"`
	Unique      bool            `xml:"unique"`
	ExternalID  bool            `xml:"externalId"`
	Restricted  bool            `xml:"valueSet>restricted"`
	Values      []picklistValue `xml:"valueSet>valueSetDefinition>value"`
}

type picklistValue struct {
	Name     string `xml:"fullName"`
	Default  bool   `xml:"default"`
	Category string `xml:"groupingString"`
}

type permissionSet struct {
	Fields []struct {
		Path     string `xml:"field"`
		Readable bool   `xml:"readable"`
		Editable bool   `xml:"editable"`
	} `xml:"fieldPermissions"`
	Objects []objectPermission `xml:"objectPermissions"`
	Custom  []string           `xml:"customPermissions>name"`
	User    []string           `xml:"userPermissions>name"`
}

type objectPermission struct {
	Name   string `xml:"object"`
	Read   bool   `xml:"allowRead"`
	Create bool   `xml:"allowCreate"`
	Edit   bool   `xml:"allowEdit"`
	Delete bool   `xml:"allowDelete"`
}

func (p permissionSet) field(path string) (readable, editable bool) {
	for _, f := range p.Fields {
		if f.Path == path {
			return f.Readable, f.Editable
		}
	}
	return false, false
}

func (p permissionSet) object(name string) objectPermission {
	for _, o := range p.Objects {
		if o.Name == name {
			return o
		}
	}
	return objectPermission{}
}

func readXML[T any](t *testing.T, path string) T {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	var parsed T
	require.NoError(t, xml.Unmarshal(content, &parsed), path)
	return parsed
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(packageRoot, pattern))
	require.NoError(t, err)
	require.NotEmpty(t, paths, pattern)
	return paths
}

// shippedFields gives the package's fields by Object.Field__c.
func shippedFields(t *testing.T) map[string]customField {
	t.Helper()
	fields := map[string]customField{}
	for _, path := range glob(t, "objects/*/fields/*") {
		field := readXML[customField](t, path)
		require.Equal(t, field.Name+".field-meta.xml", filepath.Base(path))
		fields[filepath.Base(filepath.Dir(filepath.Dir(path)))+"."+field.Name] = field
	}
	return fields
}

func shippedStatuses(t *testing.T) []picklistValue {
	t.Helper()
	return readXML[struct {
		Values []picklistValue `xml:"standardValue"`
	}](t, packageRoot+"/standardValueSets/OrderStatus.standardValueSet-meta.xml").Values
}

func shippedPermissions(t *testing.T, name string) permissionSet {
	t.Helper()
	return readXML[permissionSet](t, packageRoot+"/permissionsets/"+name+".permissionset-meta.xml")
}

func names(values []picklistValue) []string {
	var all []string
	for _, value := range values {
		all = append(all, value.Name)
	}
	return all
}

func isCustom(name string) bool { return strings.HasSuffix(name, "__c") }

// isEvent reports whether object is a platform event, whose fields have no permissions of their own.
func isEvent(object string) bool { return strings.HasSuffix(object, "__e") }
