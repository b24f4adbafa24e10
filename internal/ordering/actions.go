package ordering

import (
	"fmt"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/money"
)

const (
	gigabyteMB          = 1024
	maxTopUpGigabytes   = 50
	maxCancellationWait = 24 // months
	monthLayout         = "2006-01"
)

var (
	errNoTopUpChosen = problem("REQUIRED",
		"Choose a package, or enter an amount in GB.",
		"パッケージを選択するか、追加する容量（GB）を入力してください。")
	errTwoTopUpsChosen = problem("CONFLICTING_TOPUP",
		"Give either a package or an amount, not both.",
		"パッケージと容量は、どちらか一方のみ指定してください。")
	errNoSuchPackage = problem("UNKNOWN_PACKAGE",
		"This package is not on sale. Choose another.",
		"このパッケージは現在お取り扱いしておりません。別のパッケージをお選びください。")
	errNotByTheGigabyte = problem("NOT_SOLD_BY_AMOUNT",
		"Data is not sold by the GB just now. Choose a package.",
		"現在、1GB単位での追加は承っておりません。パッケージをお選びください。")
	errMonthOutOfRange = problem("OUT_OF_RANGE",
		"Choose a month from %s to %s.",
		"%sから%sまでの月をお選びください。")
)

// TopUp is extra data for a SIM, priced.
type TopUp struct {
	SKU string
	// Name is fit for an invoice line.
	Name  string
	MB    int
	Price money.Yen
}

// ChooseTopUp prices either the package whose SKU is packageCode, or amount times the 1 GB package.
// The one not chosen is blank or nil. The error is input.Problems.
func ChooseTopUp(products *catalog.Catalog, packageCode string, amount *int, today calendar.Date) (TopUp, error) {
	packages := products.TopUps(today)
	switch {
	case amount == nil && input.Blank(packageCode):
		return TopUp{}, input.Problems{"packageCode": errNoTopUpChosen}
	case amount == nil:
		i := slices.IndexFunc(packages, func(p catalog.Product) bool { return input.SKU(p.SKU) == input.SKU(packageCode) })
		if i < 0 {
			return TopUp{}, input.Problems{"packageCode": errNoSuchPackage}
		}
		return newTopUp(packages[i], 1), nil
	case !input.Blank(packageCode):
		return TopUp{}, input.Problems{"amount": errTwoTopUpsChosen}
	case *amount < 1 || *amount > maxTopUpGigabytes:
		return TopUp{}, input.Problems{"amount": errQuantityOutOfRange.With(maxTopUpGigabytes)}
	}
	// Two packages of 1 GB could differ in price, and which one is meant is not for Kaitsu to guess.
	packages = slices.DeleteFunc(packages, func(p catalog.Product) bool { return p.SIM.TopUpMB != gigabyteMB })
	if len(packages) != 1 {
		return TopUp{}, input.Problems{"amount": errNotByTheGigabyte}
	}
	return newTopUp(packages[0], *amount), nil
}

// TopUpsOnOffer lists all that ChooseTopUp can return.
func TopUpsOnOffer(products *catalog.Catalog, today calendar.Date) []TopUp {
	var offered []TopUp
	for _, product := range products.TopUps(today) {
		offered = append(offered, newTopUp(product, 1))
		for count := 2; product.SIM.TopUpMB == gigabyteMB && count <= maxTopUpGigabytes; count++ {
			offered = append(offered, newTopUp(product, count))
		}
	}
	return offered
}

func newTopUp(product catalog.Product, count int) TopUp {
	return TopUp{
		SKU:   product.SKU,
		Name:  countedName(product, count),
		MB:    product.SIM.TopUpMB * count,
		Price: product.Price * money.Yen(count),
	}
}

func countedName(product catalog.Product, count int) string {
	if count == 1 {
		return product.Name
	}
	return fmt.Sprintf("%s × %d", product.Name, count)
}

// CancellationMonth reads the last month of a service as YYYY-MM: this month, or up to two years
// on. The error is an input.Problem.
func CancellationMonth(typed string, today calendar.Date) (string, error) {
	month, err := input.Month(typed)
	if err != nil {
		return "", err
	}
	now := today.Time(time.UTC)
	first := now.Format(monthLayout)
	last := time.Date(now.Year(), now.Month()+maxCancellationWait, 1, 0, 0, 0, 0, time.UTC).Format(monthLayout)
	if month < first || month > last {
		return "", errMonthOutOfRange.With(first, last)
	}
	return month, nil
}
