package freebitsim

import (
	"cmp"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// enquiry is getDetail, which reads a line by its account, or searches by its SIM.
type enquiry struct {
	AuthKey string    `json:"authKey"`
	Version string    `json:"version"`
	Items   []lineKey `json:"requestDatas"`
}

type lineKey struct {
	Kind          string `json:"kind"`
	Account       string `json:"account"`
	EID           string `json:"eid"`
	ProductNumber string `json:"productNumber"`
}

type lineDetail struct {
	Account        string  `json:"account"`
	State          string  `json:"state"`
	EID            string  `json:"eid,omitempty"`
	ICCID          string  `json:"iccid,omitempty"`
	ProductNumber  string  `json:"productNumber,omitempty"`
	ActivationCode string  `json:"activationCode,omitempty"`
	QuotaHistory   []topUp `json:"quotaHistory,omitzero"`
}

func (e *enquiry) key() lineKey {
	if len(e.Items) == 0 {
		return lineKey{}
	}
	return e.Items[0]
}

func (s *Simulator) find(key lineKey) []*line {
	if l := s.byAccount[key.Account]; l != nil {
		return []*line{l}
	}
	var found []*line
	simID := cmp.Or(key.EID, key.ProductNumber)
	for _, l := range s.bySIM[simID] {
		if l.simID() == simID {
			found = append(found, l)
		}
	}
	return found
}

func (e *enquiry) describe(s *Simulator) sim.Call {
	key := e.key()
	if found := s.find(key); len(found) > 0 {
		return found[0].call(opStatus)
	}
	return unknownLine(opStatus, key.EID, key.ProductNumber, key.Account)
}

func (e *enquiry) perform(s *Simulator) (answer, error) {
	key := e.key()
	named := cmp.Or(key.Account, key.EID, key.ProductNumber)
	err := cmp.Or(s.authorize(e.AuthKey), check(
		field{"requestDatas", len(e.Items) == 1 && named != "" && named == key.Account+key.EID+key.ProductNumber},
		field{"kind", key.Kind == "MVNO"},
		field{"eid", key.EID == "" || validEID(key.EID)},
		field{"productNumber", key.ProductNumber == "" || cardNumber.MatchString(key.ProductNumber)},
	))
	if err != nil {
		return answer{}, err
	}
	lookups := !s.board.Quirk(e.describe(s), sim.NoLookup)
	if key.Account == "" && !lookups {
		return answer{}, errNoSearch
	}

	var details []lineDetail
	for _, l := range s.find(key) {
		if err := s.observe(l); err != nil {
			return answer{}, err
		}
		details = append(details, l.detail(lookups))
	}
	if details == nil {
		return answer{}, errNoLine
	}
	return answer{Lines: details}, nil
}

// observe notes that a line has gone live, or else uses up one count of the fault that stalls it.
func (s *Simulator) observe(l *line) error {
	if l.SeenLive {
		return nil
	}
	if s.isLive(l) {
		live := *l
		live.SeenLive = true
		return s.save(live)
	}
	if call, stalled := s.stalledCall(l); stalled {
		s.board.Quirk(call, sim.NeverLive)
	}
	return nil
}

func (l *line) detail(withHistory bool) lineDetail {
	detail := lineDetail{Account: l.Account, State: stateWaiting, EID: l.EID, ProductNumber: l.CardNumber}
	if l.SeenLive {
		detail.State, detail.ICCID, detail.ActivationCode = stateActive, l.ICCID, l.ActivationCode
	}
	detail.State = cmp.Or(l.Stopped, detail.State)
	if withHistory {
		detail.QuotaHistory = append([]topUp{}, l.TopUps...)
	}
	return detail
}
