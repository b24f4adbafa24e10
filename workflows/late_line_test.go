package workflows_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestALineThatIsDaysLateIsLookedForEverMoreRarelyAndFinishesByItself(t *testing.T) {
	w := newWorld(t)
	const liveAfter = 10*day + time.Minute
	w.refusals["AwaitSIM"] = []ordering.Code{ordering.CodeSIMNotLive}
	w.at(liveAfter, func() { w.lineIsLive = true })

	assert.EqualValues(t, ordering.StatusActivated, w.fulfill().Status)

	looks := w.timesOf("IsLineLive")
	longestGap := productionWaits(t).RecheckMax
	assert.LessOrEqual(t, looks[0], time.Minute)
	for i := 2; i < len(looks); i++ {
		assert.GreaterOrEqual(t, looks[i]-looks[i-1], looks[i-1]-looks[i-2])
	}
	assert.Equal(t, longestGap, looks[len(looks)-1]-looks[len(looks)-2])
	assert.Less(t, w.timesOf("AcceptOrder")[0], liveAfter+longestGap)
	assert.Len(t, w.timesOf("ReadOrder"), 2, "waiting costs no Salesforce call")
}
