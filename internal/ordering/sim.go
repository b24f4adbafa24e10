package ordering

import (
	"slices"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
)

const maxMVNOAccountLength = 40

var (
	readSIMType = input.OrWords(input.OneOf(ESIM, PhysicalSIM), map[SIMType][]string{
		PhysicalSIM: {"physical", "SIM card", "SIMカード", "物理SIM"},
	})
	readGender = input.OrWords(input.OneOf(Male, Female, Corporate), map[Gender][]string{
		Male:      {"M", "男", "男性"},
		Female:    {"F", "女", "女性"},
		Corporate: {"Corporate", "Other", "法人", "その他"},
	})
)

// takesSIM reports whether an item of the product describes a SIM. One that is only billed may,
// for the staff who open its line by hand.
func takesSIM(product catalog.Product) bool {
	isSIMService := product.Category == catalog.SIM && product.ItemType == catalog.Service
	return product.ActivatesSIM || isSIMService
}

// readSIM gives nil for any other service.
func (p *planner) readSIM(service item) *SIM {
	path := service.path + ".sim"
	typed := service.SIM
	if typed == nil && service.product.ActivatesSIM {
		p.problems.Add(path, errSimMissing)
	}
	if typed == nil || !takesSIM(service.product) {
		return nil
	}

	sim := &SIM{Type: input.Optional(p.problems, path+".type", typed.Type, readSIMType)}
	switch {
	case sim.Type == PhysicalSIM && !input.Blank(typed.EID):
		p.problems.Add(path+".eid", errEidOnCard)
	case sim.Type == ESIM || !input.Blank(typed.EID):
		sim.Type = ESIM
		sim.EID = input.Field(p.problems, path+".eid", typed.EID, input.EID)
		p.claim(path+".eid", sim.EID, errEidTwice)
	case sim.Type == "":
		p.problems.Add(path+".type", errSimMissing)
	}

	switch {
	case typed.MNP == nil:
	case service.product.SIM.DataOnly():
		p.problems.Add(path+".mnp", errDataOnlyPort)
	default:
		sim.PortIn = p.readPortIn(path+".mnp.", *typed.MNP)
	}
	return sim
}

func (p *planner) readPortIn(prefix string, typed CartMNP) *PortIn {
	portIn := typed.read(p.problems, prefix)
	if earliest := p.today.AddDays(p.terms.MNPMinDays); portIn.ExpiryDate < earliest {
		p.problems.Add(prefix+"expiryDate", errReservationLapses.With(max(earliest, p.activationDay())))
	} else if portIn.ExpiryDate < p.activationDay() {
		p.problems.Add(prefix+"expiryDate", errLapsesBeforeActivation.With(p.activationDay()))
	}
	p.problems.Add(prefix+"expiryDate", checkReservationExpiry(portIn.ExpiryDate, p.today))
	if portIn.DateOfBirth >= p.today {
		p.problems.Add(prefix+"dateOfBirth", errNotInPast)
	}
	p.claim(prefix+"phoneNumber", portIn.PhoneNumber, errPortedTwice)
	p.claim(prefix+"reservationNumber", portIn.ReservationNumber, errPortedTwice)
	return &portIn
}

// claim notes a problem if an earlier item of the cart has the same number.
func (p *planner) claim(path, number string, taken input.Problem) {
	if number != "" && slices.Contains(p.claimed, number) {
		p.problems.Add(path, taken)
	}
	p.claimed = append(p.claimed, number)
}

// read checks each field by itself, for customers and staff alike. A bad field is left empty.
func (m CartMNP) read(problems input.Problems, prefix string) PortIn {
	portIn := PortIn{
		ReservationNumber: input.Field(problems, prefix+"reservationNumber", m.ReservationNumber, input.ReservationNumber),
		ExpiryDate:        input.Field(problems, prefix+"expiryDate", m.ExpiryDate, input.Date),
		PhoneNumber:       input.Field(problems, prefix+"phoneNumber", m.PhoneNumber, input.MobileNumber),
		LastNameKanji:     input.Field(problems, prefix+"lastNameKanji", m.LastNameKanji, input.PersonName),
		FirstNameKanji:    input.Field(problems, prefix+"firstNameKanji", m.FirstNameKanji, input.PersonName),
		LastNameKatakana:  input.Field(problems, prefix+"lastNameKatakana", m.LastNameKatakana, input.Katakana),
		FirstNameKatakana: input.Field(problems, prefix+"firstNameKatakana", m.FirstNameKatakana, input.Katakana),
		Gender:            input.Field(problems, prefix+"gender", m.Gender, readGender),
		DateOfBirth:       input.Optional(problems, prefix+"dateOfBirth", m.DateOfBirth, input.Date),
		MVNOAccountNumber: input.Optional(problems, prefix+"mvnoAccountNumber", m.MVNOAccountNumber, addressLine(maxMVNOAccountLength)),
	}
	// A company has no date of birth.
	if portIn.DateOfBirth == "" && portIn.Gender != Corporate {
		problems.Add(prefix+"dateOfBirth", input.Required)
	}
	return portIn
}

// reread holds what staff may have edited to the rules of checkout.
func (p PortIn) reread() (PortIn, error) {
	problems := input.Problems{}
	clean := CartMNP{
		ReservationNumber: p.ReservationNumber,
		ExpiryDate:        string(p.ExpiryDate),
		PhoneNumber:       p.PhoneNumber,
		LastNameKanji:     p.LastNameKanji,
		FirstNameKanji:    p.FirstNameKanji,
		LastNameKatakana:  p.LastNameKatakana,
		FirstNameKatakana: p.FirstNameKatakana,
		Gender:            string(p.Gender),
		DateOfBirth:       string(p.DateOfBirth),
		MVNOAccountNumber: p.MVNOAccountNumber,
	}.read(problems, "")
	return clean, problems.Err()
}

// normalized leaves what it cannot read as it is, for check to name.
func (s SIM) normalized(orderType Type) *SIM {
	if eid, err := input.EID(s.EID); err == nil {
		s.EID = eid
	}
	if number, err := input.CardNumber(s.CardNumber); err == nil {
		s.CardNumber = number
	}
	if s.PortIn != nil {
		if portIn, err := s.PortIn.reread(); err == nil {
			s.PortIn = &portIn
		}
	}
	if s.Type == "" {
		s.Type = PhysicalSIM
		if orderType == TypeESIM || !input.Blank(s.EID) {
			s.Type = ESIM
		}
	}
	return &s
}

// check says what would make Freebit refuse the line. Its details quote no identifier.
func (s *SIM) check(plan catalog.Product, today calendar.Date) *Failure {
	switch {
	case s == nil, s.Type != ESIM && s.Type != PhysicalSIM:
		return Fail(CodeOrderInvalid, "%s opens a SIM line, but the Order has no SIM type.", plan.SKU)
	case s.Type == PhysicalSIM:
		if _, err := input.CardNumber(s.CardNumber); err != nil {
			return Fail(CodeSIMCardNumberMissing, "The Order needs the SIM card's product number: 2 letters and 13 digits.")
		}
	case input.Blank(s.EID) || input.IsMasked(s.EID):
		return Fail(CodeEIDMissing, "The Order needs the whole 32-digit EID.")
	default:
		if _, err := input.EID(s.EID); err != nil {
			return Fail(CodeEIDMissing, "The Order's EID is not valid. %s", err)
		}
	}
	if s.PortIn == nil {
		return nil
	}
	switch portIn, err := s.PortIn.reread(); {
	case plan.SIM.DataOnly():
		return Fail(CodeOrderInvalid, "%s is a data-only plan, so no number can be ported to it.", plan.SKU)
	case err != nil:
		return Fail(CodeOrderInvalid, "The porting details are not valid. %s", err)
	case portIn.ExpiryDate < today:
		return Fail(CodeMNPReservationExpired, "The MNP reservation lapsed after %s. Enter a new one.", portIn.ExpiryDate)
	default:
		return nil
	}
}

// SIMNumbers are what only one open order or live line may have. One that does not apply is empty.
type SIMNumbers struct {
	PortIn string `json:"portIn,omitzero"`
	Card   string `json:"card,omitzero"`
}

// Numbers gives the SIM's port-in number and card. An EID is not among them: one phone can hold several lines.
func (s *SIM) Numbers() SIMNumbers {
	var numbers SIMNumbers
	if s == nil {
		return numbers
	}
	if s.PortIn != nil {
		numbers.PortIn = s.PortIn.PhoneNumber
	}
	if s.Type == PhysicalSIM {
		numbers.Card = s.CardNumber
	}
	return numbers
}

// SIMNumbers lists those of the checkout's Orders that have any.
func (c *Checkout) SIMNumbers() []SIMNumbers {
	if c == nil {
		return nil
	}
	var all []SIMNumbers
	for _, order := range c.Orders {
		if numbers := order.SIM.Numbers(); !numbers.IsZero() {
			all = append(all, numbers)
		}
	}
	return all
}

// IsZero reports whether there is nothing to clash with, as for an eSIM with a new number.
func (n SIMNumbers) IsZero() bool { return n == SIMNumbers{} }

// Shared names what both have, or is empty.
func (n SIMNumbers) Shared(other SIMNumbers) string {
	switch {
	case n.PortIn != "" && n.PortIn == other.PortIn:
		return "port-in number " + input.Mask(n.PortIn)
	case n.Card != "" && n.Card == other.Card:
		return "SIM card " + input.Mask(n.Card)
	}
	return ""
}
