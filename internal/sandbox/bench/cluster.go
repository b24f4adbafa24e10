package bench

import (
	"context"
	"errors"
)

func (b *bench) cluster(context.Context, *Report) error { return errors.ErrUnsupported }
