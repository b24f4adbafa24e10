package freebitsim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The values of addKind.
const (
	kindNew     = "N"
	kindPortIn  = "M"
	kindReissue = "R"
)

// application is addAcnt, which asks for a new line, a port-in or a reissue.
type application struct {
	physical bool

	AuthKey        string `json:"authKey"`
	AddKind        string `json:"addKind"`
	AladinOperated string `json:"aladinOperated"`
	CreateType     string `json:"createType"`
	MasterAccount  string `json:"masterAccount"`
	MasterPassword string `json:"masterPassword"`
	Account        string `json:"account"`
	EID            string `json:"eid"`
	ProductNumber  string `json:"productNumber"`
	PlanCode       string `json:"planCode"`
	SIMKind        string `json:"simKind"`
	ContractLine   string `json:"contractLine"`
	ShipDate       string `json:"shipDate"`
	RepAccount     string `json:"repAccount"`
	DeliveryCode   string `json:"deliveryCode"`
	MNP            portIn `json:"mnp"`
	Reissue        struct {
		OldEID           string `json:"oldEid"`
		OldProductNumber string `json:"oldProductNumber"`
	} `json:"reissue"`
}

type portIn struct {
	Reservation    string `json:"reserveNumber"`
	Expiry         string `json:"reserveExpireDate"`
	LastNameKanji  string `json:"lastnameKanji"`
	FirstNameKanji string `json:"firstnameKanji"`
	LastNameKana   string `json:"lastnameZenKana"`
	FirstNameKana  string `json:"firstnameZenKana"`
	Gender         string `json:"gender"`
	Birthday       string `json:"birthday"`
}

func (a *application) describe(s *Simulator) sim.Call {
	if a.AddKind != kindReissue {
		return unknownLine(opActivate, a.EID, a.ProductNumber, a.Account)
	}
	call := s.callOn(opReissue, a.Account)
	call.Subject += " " + a.EID
	return call
}

func (a *application) perform(s *Simulator) (answer, error) {
	if err := cmp.Or(s.authorize(a.AuthKey), a.checkCommonFields()); err != nil {
		return answer{}, err
	}
	if a.AladinOperated == "10" && a.AddKind != kindNew {
		return answer{}, errAladinOperated
	}
	if a.AddKind == kindReissue {
		return answer{Account: a.Account}, s.reissue(a)
	}
	return s.activate(a)
}

func (a *application) checkCommonFields() error {
	// Only a new line that Freebit has yet to register comes without a number.
	numbered := a.AddKind != kindNew || a.AladinOperated == "10"
	return check(
		field{"addKind", oneOf(a.AddKind, kindNew, kindPortIn) || a.AddKind == kindReissue && !a.physical},
		field{"aladinOperated", oneOf(a.AladinOperated, "", "10", "20")},
		field{"eid", a.physical && a.EID == "" || !a.physical && validEID(a.EID)},
		field{"productNumber", a.physical && cardNumber.MatchString(a.ProductNumber) || !a.physical && a.ProductNumber == ""},
		field{"account", numbered && mobileNumber.MatchString(a.Account) || !numbered && a.Account == ""},
		field{"contractLine", oneOf(a.ContractLine, "", "4G", "5G")},
		field{"shipDate", a.ShipDate == "" || validDate(a.ShipDate)},
		field{"mnp", (a.MNP != portIn{}) == (a.AddKind == kindPortIn)},
	)
}

// activate knows nothing of earlier calls: sent twice, it opens two lines.
func (s *Simulator) activate(a *application) (answer, error) {
	err := check(
		field{"createType", oneOf(a.CreateType, "new", "add")},
		field{"masterAccount", a.MasterAccount != ""},
		field{"masterPassword", a.MasterPassword != "" || a.CreateType == "add"},
		field{"planCode", a.PlanCode != ""},
		field{"simKind", oneOf(a.SIMKind, "E0", "E2", "E3") || a.physical && a.SIMKind == ""},
	)
	if err == nil && a.AddKind == kindPortIn {
		err = s.checkPortIn(a)
	}
	if err != nil {
		return answer{}, err
	}
	if a.MasterAccount != s.cfg.MasterAccount || a.CreateType == "new" && a.MasterPassword != s.cfg.MasterPassword {
		return answer{}, errCredentials
	}
	serial := len(s.lines)
	account := cmp.Or(a.Account, fmt.Sprintf("070%08d", 55_500_001+serial))
	return answer{Account: account}, s.provision(line{
		Serial: serial, Account: account, EID: a.EID, CardNumber: a.ProductNumber, PlanCode: a.PlanCode, PortedIn: a.AddKind == kindPortIn,
	})
}

func (s *Simulator) checkPortIn(a *application) error {
	mnp, company := a.MNP, a.MNP.Gender == "C"
	err := check(
		field{"mnp.reserveNumber", reservationNumber.MatchString(mnp.Reservation)},
		field{"mnp.reserveExpireDate", validDate(mnp.Expiry)},
		field{"mnp.gender", oneOf(mnp.Gender, "M", "W", "C")},
		field{"mnp.lastnameKanji", mnp.LastNameKanji != ""},
		field{"mnp.firstnameKanji", mnp.FirstNameKanji != "" || company},
		field{"mnp.lastnameZenKana", fullWidthKatakana.MatchString(mnp.LastNameKana)},
		field{"mnp.firstnameZenKana", fullWidthKatakana.MatchString(mnp.FirstNameKana) || company && mnp.FirstNameKana == ""},
		field{"mnp.birthday", validDate(mnp.Birthday) && mnp.Birthday <= s.today() || company && mnp.Birthday == ""},
	)
	switch {
	case err != nil:
		return err
	case mnp.Expiry < s.today():
		return refused("reservation " + mnp.Reservation + " has lapsed")
	case s.cfg.RefuseDataPortIns && a.SIMKind != "E0":
		return refused("a number can be ported to a voice line only")
	}
	return nil
}

func (s *Simulator) reissue(a *application) error {
	current := s.byAccount[a.Account]
	switch {
	case current == nil:
		return errNoLine
	case current.EID == "":
		return refused("the line has no eSIM")
	case cmp.Or(a.Reissue.OldEID, a.EID) != current.EID:
		return refused("oldEid is not the line's EID")
	}
	l := *current
	if a.EID != l.EID {
		l.EID, l.FormerEIDs = a.EID, slices.Concat(l.FormerEIDs, []string{l.EID})
	}
	l.Reissues++
	return s.provision(l)
}
