package whmcssim

import (
	"net/mail"
	"regexp"
	"slices"
	"strings"
)

var plainAddress = regexp.MustCompile(`^[!-~]{1,64}@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+$`)

// validEmail is as strict as PHP's filter, which refuses the doubled dots of old carrier addresses.
func validEmail(email string) bool {
	_, err := mail.ParseAddress(email)
	return err == nil && plainAddress.MatchString(email)
}

func (s *Simulator) createUser(r request) *user {
	u := s.users.save(&user{FirstName: r.text("firstname"), LastName: r.text("lastname"), Email: r.text("email"), Created: s.now()})
	s.usersByEmail[fold(u.Email)] = u
	return u
}

type userID struct {
	ID int `json:"user_id"`
}

func (s *Simulator) addUser(r request) (userID, error) {
	switch {
	case r.text("firstname") == "":
		return userID{}, refusal("You did not enter your first name")
	case r.text("lastname") == "":
		return userID{}, refusal("You did not enter your last name")
	case !validEmail(r.text("email")):
		return userID{}, errEmailEntered
	case r.text("password2") == "":
		return userID{}, refusal("You did not enter a password")
	case s.usersByEmail[fold(r.text("email"))] != nil:
		return userID{}, errUserExists
	}
	return userID{s.createUser(r).ID}, nil
}

func (s *Simulator) updateUser(r request) (userID, error) {
	u := s.users.byID[r.number("user_id")]
	if u == nil {
		return userID{}, refusal("Invalid User ID requested")
	}
	if email := r.text("email"); email != "" {
		if !validEmail(email) {
			return userID{}, errEmailEntered
		}
		if other := s.usersByEmail[fold(email)]; other != nil && other != u {
			return userID{}, errUserExists
		}
		delete(s.usersByEmail, fold(u.Email))
		u.Email, s.usersByEmail[fold(email)] = email, u
	}
	r.set("firstname", &u.FirstName)
	r.set("lastname", &u.LastName)
	return userID{s.users.save(u).ID}, nil
}

type userList struct {
	paging
	Users []userRow `json:"users"`
}

type userRow struct {
	ID        int          `json:"id"`
	FirstName string       `json:"firstname"`
	LastName  string       `json:"lastname"`
	Email     string       `json:"email"`
	Created   string       `json:"datecreated"`
	Clients   []membership `json:"clients"`
}

type membership struct {
	ID      int  `json:"id"`
	IsOwner bool `json:"isOwner"`
}

func (s *Simulator) getUsers(r request) (userList, error) {
	users := where(s.users.all, func(u *user) bool { return r.finds(u.Email, u.FirstName, u.LastName) })
	if strings.EqualFold(r.text("sorting"), "DESC") {
		slices.Reverse(users)
	}
	users, counts := page(r, users)
	return userList{counts, rowsOf(users, func(u *user) userRow {
		return userRow{
			ID: u.ID, FirstName: s.escape(u.FirstName), LastName: s.escape(u.LastName), Email: s.escape(u.Email), Created: u.Created,
			Clients: rowsOf(u.Clients, func(id int) membership { return membership{ID: id, IsOwner: true} }),
		}
	})}, nil
}

// finds applies the search parameter, which matches the start of a field and never the whole.
func (r request) finds(fields ...string) bool {
	search := fold(r.text("search"))
	return slices.ContainsFunc(fields, func(field string) bool { return strings.HasPrefix(fold(field), search) })
}
