package config

import "reflect"

// KindOf is the kind of value that a setting holds.
func KindOf(setting Setting) reflect.Kind { return setting.field.Type.Kind() }
