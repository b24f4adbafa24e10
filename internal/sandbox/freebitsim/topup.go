package freebitsim

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const maxQuotaMB = 512_000

// quotaOrder is addSpec, which adds data to a line.
type quotaOrder struct {
	AuthKey   string `json:"authKey"`
	Kind      string `json:"kind"`
	Account   string `json:"account"`
	Quota     string `json:"quota"`
	QuotaCode string `json:"quotaCode"`
	Expire    string `json:"expire"`
}

func (q *quotaOrder) describe(s *Simulator) sim.Call { return s.callOn(opTopUp, q.Account) }

// perform takes quotaCode for a label, not a key: sent twice, it adds twice.
func (q *quotaOrder) perform(s *Simulator) (answer, error) {
	mb, _ := strconv.Atoi(q.Quota)
	err := cmp.Or(s.authorize(q.AuthKey), check(
		field{"kind", q.Kind == "MVNO"},
		field{"account", mobileNumber.MatchString(q.Account)},
		field{"quota", 1 <= mb && mb <= maxQuotaMB},
		field{"quotaCode", quotaCode.MatchString(q.QuotaCode)},
		field{"expire", q.Expire == "" || validDate(q.Expire) && q.Expire >= s.today()},
	))
	current := s.byAccount[q.Account]
	switch {
	case err != nil:
		return answer{}, err
	case current == nil:
		return answer{}, errNoLine
	case !s.isLive(current):
		return answer{}, refused("the line is not active")
	}
	l := *current
	l.TopUps = slices.Concat(l.TopUps, []topUp{{Code: q.QuotaCode, MB: mb}})
	return answer{}, s.save(l)
}
