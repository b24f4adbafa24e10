package mailsim

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
)

// sendRequest is the body of SendGrid's mail/send.
type sendRequest struct {
	envelope
	Personalizations []personalization `json:"personalizations"`
	From             contact           `json:"from"`
	ReplyTo          *contact          `json:"reply_to"`
	TemplateID       string            `json:"template_id"`
	Content          []struct {
		Type  string `json:"type"`
		Value string `json:"value"`
	} `json:"content"`
	Settings struct {
		Sandbox struct {
			Enable bool `json:"enable"`
		} `json:"sandbox_mode"`
	} `json:"mail_settings"`
}

// envelope is what a personalization may set for itself, over the request's.
type envelope struct {
	Subject    string            `json:"subject"`
	Headers    map[string]string `json:"headers"`
	CustomArgs map[string]string `json:"custom_args"`
}

type personalization struct {
	envelope
	To  []contact `json:"to"`
	Cc  []contact `json:"cc"`
	Bcc []contact `json:"bcc"`
}

type contact struct {
	Email string `json:"email"`
	Name  string `json:"name"`
}

var reservedHeaders = []string{
	"x-sg-id", "x-sg-eid", "received", "dkim-signature", "content-type", "content-transfer-encoding",
	"to", "from", "subject", "reply-to", "cc", "bcc",
}

func (r sendRequest) problems() []problem {
	problems := slices.Concat(r.From.problems("from"), r.headerProblems("headers"), r.contentProblems())
	if r.ReplyTo != nil {
		problems = append(problems, r.ReplyTo.problems("reply_to")...)
	}
	if r.TemplateID != "" {
		problems = append(problems, problemAt("template_id", "The template_id is not valid."))
	}
	if len(r.Personalizations) == 0 {
		problems = append(problems, problemAt("personalizations", "The personalizations field is required and must have at least one personalization."))
	}
	for i, p := range r.Personalizations {
		problems = append(problems, p.problems(fmt.Sprintf("personalizations.%d", i))...)
		if cmp.Or(p.Subject, r.Subject) == "" {
			problems = append(problems, problemAt("subject", "The subject is required."))
		}
	}
	return problems
}

func (r sendRequest) contentProblems() (problems []problem) {
	if len(r.Content) == 0 {
		return []problem{problemAt("content", "Unless a valid template_id is provided, the content parameter is required.")}
	}
	for i, content := range r.Content {
		if content.Value == "" {
			problems = append(problems, problemAt(fmt.Sprintf("content.%d.value", i), "The content value must be a string at least one character in length."))
		}
		if content.Type == "text/plain" && i > 0 {
			problems = append(problems, problemAt("content", "If present, text/plain must be first, followed by text/html, followed by any other content."))
		}
	}
	return problems
}

func (p personalization) problems(path string) []problem {
	problems := p.headerProblems(path + ".headers")
	if len(p.To) == 0 {
		problems = append(problems, problemAt(path+".to", "The to array is required for all personalization objects."))
	}
	seen := map[string]bool{}
	for _, list := range []struct {
		name     string
		contacts []contact
	}{{"to", p.To}, {"cc", p.Cc}, {"bcc", p.Bcc}} {
		if list.contacts != nil && len(list.contacts) == 0 && list.name != "to" {
			problems = append(problems, problemAt(path+"."+list.name, "The "+list.name+" array must have at least one element if included."))
		}
		for i, c := range list.contacts {
			problems = append(problems, c.problems(fmt.Sprintf("%s.%s.%d", path, list.name, i))...)
			if seen[strings.ToLower(c.Email)] {
				problems = append(problems, problemAt(path,
					"Each email address in the personalization block should be unique between to, cc, and bcc. We found the first duplicate instance of ["+c.Email+"]."))
			}
			seen[strings.ToLower(c.Email)] = true
		}
	}
	return problems
}

func (c contact) problems(path string) []problem {
	if _, valid := mailbox(c.Email); !valid {
		return []problem{problemAt(path+".email", "Does not contain a valid address.")}
	}
	return nil
}

func (e envelope) headerProblems(path string) (problems []problem) {
	for name, value := range e.Headers {
		if slices.Contains(reservedHeaders, strings.ToLower(name)) || strings.ContainsAny(name+value, "\r\n") {
			problems = append(problems, problemAt(path, "The header "+name+" is reserved or malformed."))
		}
	}
	return problems
}

// messages gives the mail of each personalization. id stands in for a Message-ID that was not sent.
func (r sendRequest) messages(id string) []Message {
	messages := make([]Message, len(r.Personalizations))
	for i, p := range r.Personalizations {
		header := http.Header{}
		for _, e := range []envelope{r.envelope, p.envelope} {
			for name, value := range e.Headers {
				header.Set(name, value)
			}
		}
		m := Message{
			To: bare(p.To...), Cc: bare(p.Cc...), Recipients: bare(slices.Concat(p.To, p.Cc, p.Bcc)...),
			From: bare(r.From)[0], Subject: cmp.Or(p.Subject, r.Subject), Via: viaSendGrid,
			MessageID: cmp.Or(header.Get("Message-Id"), "<"+id+"@sendgrid.example.com>"), CorrelationID: header.Get(correlationHeader),
		}
		if r.ReplyTo != nil {
			m.ReplyTo = bare(*r.ReplyTo)[0]
		}
		for _, content := range r.Content {
			switch content.Type {
			case "text/plain":
				m.Text = content.Value
			case "text/html":
				m.HTML = content.Value
			}
		}
		messages[i] = m
	}
	return messages
}

func bare(contacts ...contact) []string {
	addresses := make([]string, len(contacts))
	for i, c := range contacts {
		address, _ := mailbox(c.Email)
		addresses[i] = cmp.Or(address, c.Email)
	}
	return addresses
}
