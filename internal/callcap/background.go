package callcap

import "context"

type backgroundKey struct{}

// InBackground marks calls that nobody is waiting for, such as an audit's. They get one share of
// a cap at most, which is a tenth of a cap of ten or more, so orders and pages keep the rest.
func InBackground(ctx context.Context) context.Context {
	return context.WithValue(ctx, backgroundKey{}, true)
}
