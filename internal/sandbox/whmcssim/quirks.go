package whmcssim

import "github.com/kaitsu/kaitsu/internal/sandbox/sim"

const (
	errAfterSave refusal = "Email Sending Failed - SMTP connect() failed."
	errModule    refusal = "Module Command Error: the server refused to create the account"
)

// quirk reports whether a fault of that mode applies to the call. An onlooker meets none.
func (s *Simulator) quirk(r request, mode sim.Mode) bool {
	return !r.onlooker && s.board.Quirk(r.call, mode)
}

// perform runs an action, unless a fault makes its reply disagree with its effect.
func (s *Simulator) perform(act action, r request) ([]byte, error) {
	if err := s.admit(r); err != nil {
		return nil, err
	}
	if s.quirk(r, sim.FalseSuccess) {
		return []byte(`{"warning":"The request could not be completed. Please try again."}`), nil
	}
	fields, err := act.run(s, r)
	if err != nil {
		return nil, err
	}
	if s.quirk(r, sim.ErrorAfterSave) {
		return nil, errAfterSave
	}
	return fields, nil
}
