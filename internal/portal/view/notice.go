package view

// Notice names a message that the page after a redirect shows once.
type Notice string

// The notices.
const (
	SignedUp         Notice = "signed-up"
	SignupUnderWay   Notice = "signup-under-way"
	SignedOut        Notice = "signed-out"
	ResetMailed      Notice = "reset-mailed"
	PasswordChanged  Notice = "password-changed"
	ProfileSaved     Notice = "profile-saved"
	EmailLinkMailed  Notice = "email-link-mailed"
	EmailChanged     Notice = "email-changed"
	AddressSaved     Notice = "address-saved"
	OldAddressKept   Notice = "old-address-kept"
	CartChanged      Notice = "cart-changed"
	OrderPlaced      Notice = "order-placed"
	AlreadyOrdered   Notice = "already-ordered"
	AlreadyRequested Notice = "already-requested"
	ReservationSaved Notice = "reservation-saved"
)

func (p Page) notice() (tone, string) {
	switch p.Notice {
	case SignedUp:
		return good, p.t("Your account is ready.", "アカウントを作成しました。")
	case SignupUnderWay:
		return busy, p.t(
			"Setting up your account is taking longer than usual. Sign in once our welcome e-mail arrives, or contact support if it does not.",
			"アカウントの作成に時間がかかっています。登録完了メールが届きましたらログインしてください。届かない場合はサポートへご連絡ください。")
	case SignedOut:
		return good, p.t("You have signed out.", "ログアウトしました。")
	case ResetMailed:
		return good, p.t("If that address has an account, a link to reset the password is on its way.", "ご登録のメールアドレスであれば、パスワード再設定用のリンクをお送りしました。")
	case PasswordChanged:
		return good, p.t("Your password has been changed.", "パスワードを変更しました。")
	case ProfileSaved:
		return good, p.t("Your details have been saved.", "お客様情報を保存しました。")
	case EmailLinkMailed:
		return good, p.t("We have sent a link to your new address. Open it within an hour to finish.", "新しいメールアドレスに確認用のリンクをお送りしました。1時間以内に開いて変更を確定してください。")
	case EmailChanged:
		return good, p.t("Your e-mail address has been changed. Sign in with it from now on.", "メールアドレスを変更しました。今後は新しいアドレスでログインしてください。")
	case AddressSaved:
		return good, p.t("Your address has been saved.", "ご住所を保存しました。")
	case OldAddressKept:
		return warning, p.t(
			"Your address has been saved. Orders that are under way keep the address that they were placed with. To change it there too, contact support.",
			"ご住所を保存しました。お手続き中のお申し込みは、お申し込み時のご住所のままです。こちらも変更する場合は、サポートへご連絡ください。")
	case ReservationSaved:
		return good, p.t("Your new reservation has been saved.", "新しいMNP予約番号を保存しました。")
	case CartChanged:
		return warning, p.t("Your cart has changed since that page was opened. Please check it again.", "ページを開いた後にカートの内容が変わりました。もう一度ご確認ください。")
	case OrderPlaced:
		return good, p.t("Thank you. We have received your order.", "お申し込みありがとうございます。受け付けが完了しました。")
	case AlreadyOrdered:
		return good, p.t("That cart was already ordered, so we have not ordered it again.", "このカートはお申し込み済みです。重複してのお申し込みは行われていません。")
	case AlreadyRequested:
		return warning, p.t("That form was already sent. To make another request, start again here.", "このフォームは送信済みです。新たなお手続きは、このページからやり直してください。")
	default:
		return neutral, ""
	}
}
