package ordering

import "github.com/kaitsu/kaitsu/internal/input"

// The codes that only checkout refuses with.
const (
	CodeProductUnavailable Code = "PRODUCT_UNAVAILABLE"
	CodeNotEligible        Code = "NOT_ELIGIBLE"
)

// Refusal is why a cart cannot be ordered, when the reason has a code of its own. Bad fields are
// input.Problems instead.
type Refusal struct { //nolint:errname // named as the business names it
	// Code is CodeProductUnavailable, CodeNotEligible, CodeInternetServiceExists or CodePromoCodeInvalid.
	Code Code
	// Path is the part of the cart at fault, such as items[1] or promoCode.
	Path string
	// Problem is what to tell the customer.
	Problem input.Problem
}

func (r *Refusal) Error() string { return r.Path + ": " + r.Problem.English }

func refuse(code Code, path string, problem input.Problem) *Refusal {
	return &Refusal{Code: code, Path: path, Problem: problem}
}

func problem(code, english, japanese string) input.Problem {
	return input.Problem{Code: code, English: english, Japanese: japanese}
}

// What refusals say.
var (
	errNotOnSale = problem("NOT_ON_SALE",
		"This product is not on sale. Remove it and choose another from the catalog.",
		"この商品は現在お取り扱いしておりません。カートから削除して、別の商品をお選びください。")
	errFeeOrdered = problem("FEE_ORDERED",
		"Fees are added with their service. Remove this item.",
		"初期費用はサービスのお申し込み時に自動で追加されます。この商品をカートから削除してください。")
	errTopUpOrdered = problem("TOPUP_ORDERED",
		"Buy extra data from your SIM's page under Services. Remove this item.",
		"データチャージはSIMのご契約ページからお申し込みください。この商品はカートから削除してください。")
	errInstallationUnavailable = problem("INSTALLATION_UNAVAILABLE",
		"This kind of installation is not on offer. Choose another payment plan or day.",
		"ご指定の工事プランは現在お取り扱いしておりません。お支払い方法または工事日を変更してください。")
	errActivationUnavailable = problem("ACTIVATION_UNAVAILABLE",
		"This product cannot be ordered just now. Try again later, or contact support.",
		"この商品は現在お申し込みいただけません。時間をおいてお試しいただくか、サポートへご連絡ください。")
	errNotEligible = problem("NOT_ELIGIBLE",
		"This plan is not offered at your address. Choose one of the plans listed for your home.",
		"ご登録の住所ではこのプランをご利用いただけません。プラン一覧に表示されるプランからお選びください。")
	errInternetAbroad = problem("NOT_ELIGIBLE",
		"Home Internet is offered only in Japan. Change your address to where it is to be installed.",
		"インターネット回線は日本国内でのみご利用いただけます。ご住所を設置先の住所に変更してください。")
	errSecondInternet = problem("SECOND_INTERNET_SERVICE",
		"You can have one Internet service. Keep just one in the cart.",
		"インターネット回線はお一人様1回線までです。カートには1回線のみ残してください。")
)

// What is wrong with a field of a cart.
var (
	errEmptyCart = problem("EMPTY_CART",
		"Add at least one item.",
		"商品を1つ以上追加してください。")
	errCartTooLong = problem("CART_TOO_LONG",
		"Order at most %d items at a time.",
		"一度のお申し込みは%d点以内にしてください。")
	errNoProductNamed = problem("REQUIRED",
		"Choose a product, by sku or productId.",
		"商品を選択してください（skuまたはproductId）。")
	errTwoProductsNamed = problem("CONFLICTING_PRODUCT",
		"This is not the product that sku names. Give only one of the two.",
		"skuとproductIdが別の商品を指しています。どちらか一方のみ指定してください。")
	errQuantityOutOfRange = problem("OUT_OF_RANGE",
		"Enter a whole number from 1 to %d.",
		"1から%dまでの整数で入力してください。")
	errOnlyOne = problem("OUT_OF_RANGE",
		"The quantity of this product must be 1.",
		"この商品の数量は1にしてください。")
	errOneSIMAnItem = problem("ONE_SIM_AN_ITEM",
		"The quantity must be 1. Add each SIM as an item of its own.",
		"数量は1にしてください。SIMは1枚ずつカートに追加してください。")
	errTooManyOfAddOn = problem("OUT_OF_RANGE",
		"One service can have at most %d of this add-on. Remove the rest.",
		"このオプションは1つのサービスにつき%d点までです。超過分を削除してください。")
	errAddOnAlone = problem("ADDON_WITHOUT_SERVICE",
		"This add-on needs its service in the same order. Add the service, or remove the add-on.",
		"このオプションは対象のサービスと一緒にお申し込みください。")
	errNotForProduct = problem("NOT_FOR_PRODUCT",
		"This does not apply to this product. Leave it out.",
		"この商品では指定できません。指定を外してください。")
	errGivenTwice = problem("GIVEN_TWICE",
		"This option is given twice. Keep one.",
		"同じ項目が2回指定されています。どちらか一方にしてください。")
	errNotInFuture = problem("NOT_IN_FUTURE",
		"Choose a date and time in the future.",
		"現在より後の日時を指定してください。")
	errDateWithImmediate = problem("DATE_WITH_IMMEDIATE",
		"Remove the date, or choose scheduled activation.",
		"日時を削除するか、日時指定での開通をお選びください。")
)

// What is wrong with a field of a SIM.
var (
	errSimMissing = problem("REQUIRED",
		"Choose an eSIM or a physical SIM.",
		"eSIMまたはSIMカードをお選びください。")
	errEidOnCard = problem("EID_ON_PHYSICAL_SIM",
		"A physical SIM needs no EID. Remove it, or choose eSIM.",
		"SIMカードの場合、EIDは不要です。削除するか、eSIMをお選びください。")
	errEidTwice = problem("DUPLICATE_EID",
		"Another item has this EID. Enter each phone's own EID.",
		"このEIDはほかの商品で使われています。端末ごとのEIDを入力してください。")
	errPortedTwice = problem("DUPLICATE_PORT_IN",
		"Another item has this number. Each line needs its own.",
		"この番号はほかの商品で使われています。回線ごとの番号を入力してください。")
	errDataOnlyPort = problem("DATA_ONLY_PLAN",
		"A data-only plan cannot take over a phone number. Choose a voice plan, or a new number.",
		"データ専用プランには電話番号を引き継げません。音声プランまたは新規の番号をお選びください。")
	errReservationLapses = problem("RESERVATION_LAPSES",
		"The reservation must be valid until %s or later. Ask your carrier for a new one.",
		"有効期限が%s以降のMNP予約番号が必要です。現在の携帯電話会社で再発行してください。")
	errLapsesBeforeActivation = problem("RESERVATION_LAPSES",
		"The reservation ends before your activation date, %s. Choose an earlier date, or ask your carrier for a new one.",
		"MNP予約番号の有効期限が、開通希望日（%s）より前に切れます。希望日を早めるか、現在の携帯電話会社で再発行してください。")
	errNotInPast = problem("NOT_IN_PAST",
		"Enter a date in the past.",
		"過去の日付を入力してください。")
)
