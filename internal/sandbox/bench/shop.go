package bench

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

const signupsAtOnce = 8

// shop is a sandbox with customers who are ready to order.
type shop struct {
	*sandbox.Sandbox
	driver   *drive.Driver
	temporal client.Client

	customers []*customer
	// idle hands customers out in turn, so that none has two orders under way or many more than another.
	idle chan *customer
}

// customer has the ids of the orders that were taken all the way through.
type customer struct {
	*drive.Customer
	orders []string
}

// openShop starts a sandbox with production's waits, so that no short poll adds calls or hides a delay.
func (b *bench) openShop(ctx context.Context, options sandbox.Options) (s *shop, err error) {
	if options.Dir, err = os.MkdirTemp(b.dir, "sandbox-"); err != nil {
		return nil, err
	}
	options.NoRateLimits, options.FullWaits, options.Progress = true, true, b.Progress
	options.Settings = map[string]string{"KAITSU_ACCESS_TOKEN_TTL": partTimeout.String()}
	box, err := sandbox.Start(ctx, options)
	if err != nil {
		return nil, err
	}
	b.onClose(box.Close)
	s = &shop{Sandbox: box, driver: box.Driver()}
	s.temporal, err = b.dial(ctx, box.Env)
	return s, err
}

// openBusyShop is openShop with Kaitsu in this process and customers signed up.
func (b *bench) openBusyShop(ctx context.Context, customers int) (*shop, error) {
	s, err := b.openShop(ctx, sandbox.Options{})
	if err != nil {
		return nil, err
	}
	return s, b.signUp(ctx, s, customers)
}

func (b *bench) signUp(ctx context.Context, s *shop, count int) error {
	b.sayf("signing up %d customers", count)
	s.customers, s.idle = make([]*customer, count), make(chan *customer, count)
	return repeat(ctx, count, signupsAtOnce, func(ctx context.Context, n int) error {
		person, err := s.driver.Onboard(ctx, drive.NewAccount())
		s.customers[n] = &customer{Customer: person}
		s.idle <- s.customers[n]
		return err
	})
}

// wholeOrder places a VPN order, approves it in Salesforce, sees it Activated on its event stream,
// and waits for its workflow, which ends once the mail is sent.
func (s *shop) wholeOrder(ctx context.Context, n int) error {
	_, err := s.timeApproval(ctx, n)
	return err
}

// timeApproval is wholeOrder, and returns the time from approval to Activated.
func (s *shop) timeApproval(ctx context.Context, _ int) (time.Duration, error) {
	c := <-s.idle
	defer func() { s.idle <- c }()
	placed, err := c.Place(ctx, drive.Cart(drive.VPN()))
	if err != nil {
		return 0, err
	}
	took, err := s.approve(ctx, c, placed.SFOrderID, apiclient.OrderStatusActivated)
	if err != nil {
		return 0, err
	}
	c.orders = append(c.orders, placed.SFOrderID)
	return took, s.temporal.GetWorkflow(ctx, "fulfill-"+placed.SFOrderID, "").Get(ctx, nil)
}

// approve returns how long after staff's click the customer saw the status.
func (s *shop) approve(ctx context.Context, c *customer, id string, until apiclient.OrderStatus) (time.Duration, error) {
	stream, err := openStream(ctx, c, id)
	if err != nil {
		return 0, err
	}
	defer stream.Close()
	began := time.Now()
	if err := s.driver.Salesforce.SetStatus(ctx, id, drive.Approved); err != nil {
		return 0, err
	}
	if err := awaitStatus(stream, until); err != nil {
		return 0, fmt.Errorf("order %s did not become %s: %w", id, until, err)
	}
	return time.Since(began), nil
}

func openStream(ctx context.Context, c *customer, id string) (io.ReadCloser, error) {
	response, err := c.API.StreamOrder(ctx, id, nil)
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		return nil, errors.Join(fmt.Errorf("the stream of order %s answered %s", id, response.Status), response.Body.Close())
	}
	return response.Body, nil
}

func awaitStatus(stream io.Reader, wanted apiclient.OrderStatus) error {
	lines := bufio.NewScanner(stream)
	for lines.Scan() {
		data, isData := strings.CutPrefix(lines.Text(), "data: ")
		if !isData {
			continue
		}
		var order apiclient.Order
		if err := json.Unmarshal([]byte(data), &order); err != nil || order.Status == wanted {
			return err
		}
		if order.ErrorCode != "" {
			return fmt.Errorf("it stopped with %s", order.ErrorCode)
		}
	}
	return errors.Join(errors.New("its stream ended"), lines.Err())
}

// discard reads a reply that must be a 200, without the cost of decoding it.
func discard(response *http.Response, err error) error {
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if _, err := io.Copy(io.Discard, response.Body); err != nil || response.StatusCode == http.StatusOK {
		return err
	}
	return fmt.Errorf("%s answered %s", response.Request.URL.Path, response.Status)
}

// awaitListener waits for the reconcile that a new listener asks for, whose query belongs to no measurement.
func (s *shop) awaitListener(ctx context.Context) error {
	return drive.Until(ctx, func() error {
		if len(s.Simulators.Board.Calls("query:Order")) == 0 {
			return errors.New("the listener has not caught up")
		}
		return nil
	})
}
