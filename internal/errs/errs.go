// Package errs holds what the standard errors package lacks.
package errs

import "errors"

// Ignore returns nil if err is the harmless error, and any other error as it is.
func Ignore(err, harmless error) error {
	if errors.Is(err, harmless) {
		return nil
	}
	return err
}
