package activities

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/interceptor"
)

// Interceptor must wrap every worker that runs a's activities. It converts their errors for Temporal, and sends
// heartbeats for them, so that a dead worker is noticed long before a slow vendor would time out.
func Interceptor(a *Activities) interceptor.WorkerInterceptor {
	return &workerInterceptor{activities: a}
}

type workerInterceptor struct {
	interceptor.WorkerInterceptorBase
	activities *Activities
}

func (w *workerInterceptor) InterceptActivity(_ context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &activityInterceptor{interceptor.ActivityInboundInterceptorBase{Next: next}, w.activities}
}

type activityInterceptor struct {
	interceptor.ActivityInboundInterceptorBase
	activities *Activities
}

func (i *activityInterceptor) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (any, error) {
	info := activity.GetInfo(ctx)
	if info.HeartbeatTimeout > 0 {
		beating, stop := context.WithCancel(ctx)
		defer stop()
		go heartbeat(beating, info.HeartbeatTimeout/4)
	}
	result, err := i.Next.ExecuteActivity(ctx, in)
	if err != nil {
		return nil, i.activities.toTemporalError(ctx, info.ActivityType.Name, err)
	}
	return result, nil
}

func heartbeat(ctx context.Context, every time.Duration) {
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			activity.RecordHeartbeat(ctx)
		}
	}
}
