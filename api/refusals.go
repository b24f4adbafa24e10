package api

import (
	"net/http"
	"time"
)

var titles = map[int]text{
	http.StatusBadRequest:            {"The request could not be read", "リクエストを読み取れません"},
	http.StatusUnauthorized:          {"Please sign in", "ログインしてください"},
	http.StatusForbidden:             {"Not allowed", "この操作は許可されていません"},
	http.StatusNotFound:              {"Not found", "見つかりません"},
	http.StatusMethodNotAllowed:      {"Method not allowed", "このメソッドは使用できません"},
	http.StatusConflict:              {"We cannot go ahead", "お手続きを進められません"},
	http.StatusRequestEntityTooLarge: {"The request is too large", "リクエストが大きすぎます"},
	http.StatusUnsupportedMediaType:  {"The request is not JSON", "リクエストがJSONではありません"},
	http.StatusUnprocessableEntity:   {"Check your input", "入力内容をご確認ください"},
	http.StatusTooManyRequests:       {"Too many attempts", "試行回数が上限に達しました"},
	http.StatusInternalServerError:   {"Something went wrong", "エラーが発生しました"},
	http.StatusBadGateway:            {"We could not complete this", "お手続きを完了できませんでした"},
	http.StatusServiceUnavailable:    {"Try again shortly", "しばらくしてからお試しください"},
}

// Refusals of any route.
var (
	errMalformedJSON = refusal(http.StatusBadRequest, "MALFORMED_JSON",
		"The body must be one JSON object, in UTF-8.",
		"本文はUTF-8のJSONオブジェクト1つにしてください。")
	errUnauthenticated = refusal(http.StatusUnauthorized, "UNAUTHENTICATED",
		"Sign in to continue.",
		"続けるにはログインしてください。")
	errNotFound = refusal(http.StatusNotFound, "NOT_FOUND",
		"We could not find what you asked for.",
		"お探しの情報は見つかりませんでした。")
	errMethodNotAllowed = refusal(http.StatusMethodNotAllowed, "METHOD_NOT_ALLOWED",
		"This path does not take that method. The Allow header lists those that it does.",
		"このパスではそのメソッドを使用できません。Allowヘッダーをご確認ください。")
	errBodyTooLarge = refusal(http.StatusRequestEntityTooLarge, "BODY_TOO_LARGE",
		"The body must be 64 KB or less.",
		"本文は64KB以下にしてください。")
	errNotJSON = refusal(http.StatusUnsupportedMediaType, "UNSUPPORTED_MEDIA_TYPE",
		"Send the body with Content-Type: application/json.",
		"Content-Type: application/json で送信してください。")
	errValidation = refusal(http.StatusUnprocessableEntity, "VALIDATION_FAILED",
		"Some fields need correcting.",
		"修正が必要な項目があります。")
	errKeyReused = refusal(http.StatusUnprocessableEntity, "IDEMPOTENCY_KEY_REUSED",
		"This Idempotency-Key was used for a different request.",
		"このIdempotency-Keyは別の内容のリクエストで使用されています。")
	errRateLimited = refusal(http.StatusTooManyRequests, "RATE_LIMITED",
		"Wait a few minutes, then try again.",
		"数分おいてから、もう一度お試しください。")
	errTooManyRequests = errRateLimited.because(text{
		"You are sending requests too quickly. Wait a moment, then try again.",
		"短時間にアクセスが集中しています。少し待ってから、もう一度お試しください。",
	}).retryIn(time.Second)
	errInternal = refusal(http.StatusInternalServerError, "INTERNAL_ERROR",
		"The fault is on our side. Try again, and contact support if it goes on.",
		"システムでエラーが発生しました。もう一度お試しいただき、解決しない場合はサポートへご連絡ください。")
	errRequestFailed = refusal(http.StatusBadGateway, "REQUEST_FAILED",
		"One of our systems could not accept this. Please contact support.",
		"システムで受け付けることができませんでした。サポートへご連絡ください。")
	errTryAgainLater = refusal(http.StatusServiceUnavailable, "TRY_AGAIN_LATER",
		"One of our systems is not answering. Please try again in a moment.",
		"ただいまシステムに接続できません。しばらくしてから、もう一度お試しください。").retryIn(10 * time.Second)
)

// Refusals of signup and sessions.
var (
	errEmailTaken = refusal(http.StatusConflict, "EMAIL_TAKEN",
		"This e-mail address is already registered. Sign in, or contact support if you cannot.",
		"このメールアドレスは登録済みです。ログインできない場合はサポートへご連絡ください。").on("email")
	errNumberTaken = refusal(http.StatusConflict, "CUSTOMER_NUMBER_TAKEN",
		"This Customer Number already has a login. If it is not yours, contact support.",
		"このお客様番号は登録済みです。お心当たりがない場合はサポートへご連絡ください。").on("sfNumber")
	errNumberNotFound = refusal(http.StatusUnprocessableEntity, "CUSTOMER_NUMBER_NOT_FOUND",
		"We could not find this Customer Number. Check it against the one we gave you.",
		"お客様番号が見つかりません。ご案内した番号をご確認ください。").on("sfNumber")
	errNumberAmbiguous = refusal(http.StatusUnprocessableEntity, "CUSTOMER_NUMBER_AMBIGUOUS",
		"This Customer Number matches more than one of our records. Please contact support.",
		"このお客様番号に該当する情報が複数あります。サポートへご連絡ください。").on("sfNumber")
	errWrongCredentials = refusal(http.StatusUnauthorized, "INVALID_CREDENTIALS",
		"The e-mail address or the password is not right.",
		"メールアドレスまたはパスワードが正しくありません。")
	errLocked = refusal(http.StatusForbidden, "ACCOUNT_LOCKED",
		"This account is locked for its protection. Please contact support.",
		"安全のため、このアカウントは一時停止されています。サポートへご連絡ください。")
	errRefreshToken = refusal(http.StatusUnauthorized, "INVALID_REFRESH_TOKEN",
		"Your session has ended. Sign in again.",
		"セッションが終了しました。もう一度ログインしてください。")
	errResetToken = refusal(http.StatusUnprocessableEntity, "INVALID_RESET_TOKEN",
		"This link has expired or was already used. Ask for a new one.",
		"このリンクは期限切れか、使用済みです。もう一度お手続きください。")
	errEmailToken = refusal(http.StatusUnprocessableEntity, "INVALID_EMAIL_TOKEN", errResetToken.detail.english, errResetToken.detail.japanese)
)

// Refusals of checkout and subscription actions.
var (
	errNoPaymentMethod = refusal(http.StatusConflict, "PAYMENT_METHOD_MISSING",
		"Add a payment method first.",
		"先にお支払い方法をご登録ください。")
	errAddressIncomplete = refusal(http.StatusConflict, "ADDRESS_INCOMPLETE",
		"Add your full address first.",
		"先にご住所をご登録ください。")
	errInternetExists = refusal(http.StatusConflict, "INTERNET_SERVICE_EXISTS",
		"You can have one Internet service, and one is already running or ordered. Contact support to change it.",
		"インターネットのご契約はお一人様1回線までで、すでにご契約またはお申し込みがあります。変更はサポートへご連絡ください。")
	errAccountNotLinked = refusal(http.StatusConflict, "ACCOUNT_NOT_LINKED",
		"Your login is no longer linked to a Customer Number. Please contact support.",
		"お客様番号との連携が解除されています。サポートへご連絡ください。")
	errAccountClosed = refusal(http.StatusConflict, "ACCOUNT_CLOSED",
		"Your billing account has been closed. Please contact support.",
		"お客様のご請求アカウントは閉鎖されています。サポートへご連絡ください。")
	errQuoteChanged = refusal(http.StatusConflict, "QUOTE_CHANGED",
		"The price, the discount or your address has changed, so nothing was ordered. Check the details and confirm again.",
		"料金、割引またはご住所が変更されたため、お申し込みは完了していません。内容をご確認のうえ、もう一度お申し込みください。")
	errTopUpPriceChanged = errQuoteChanged.because(text{
		"The price has changed, so nothing was charged. Check the new price and confirm again.",
		"料金が変更されたため、決済は行っていません。新しい料金をご確認のうえ、もう一度お手続きください。",
	})
	errTooManyOpenOrders = refusal(http.StatusConflict, "TOO_MANY_OPEN_ORDERS",
		"That would be more orders in progress than we can take at once. Order fewer, wait until some are complete, or contact support.",
		"同時にお手続きできるお申し込みの件数を超えています。件数を減らすか、お手続きの完了をお待ちいただくか、サポートへご連絡ください。")
	errActionNotAvailable = refusal(http.StatusConflict, "ACTION_NOT_AVAILABLE",
		"This cannot be done with this service.",
		"このサービスではご利用いただけません。")
	errPasswordRequired = refusal(http.StatusForbidden, "PASSWORD_REQUIRED",
		"To move your number to another phone, enter your current password.",
		"別の端末へ移行するには、現在のパスワードを入力してください。").on("password")
	errPasswordWrong = errPasswordRequired.because(text{
		"This password is not right. Enter your current password, or reset it from the sign-in page.",
		"パスワードが正しくありません。現在のパスワードを入力するか、ログイン画面から再設定してください。",
	}).on("password")
	errMoveCodeRequired = refusal(http.StatusForbidden, "MOVE_CODE_REQUIRED",
		"We have e-mailed you a code. Enter it to move your number.",
		"確認コードをメールでお送りしました。コードを入力して移行を確定してください。").on("code")
	errWrongMoveCode = refusal(http.StatusForbidden, "INVALID_MOVE_CODE",
		"This code is not right, or has expired. Check the latest e-mail, or ask for a new code.",
		"確認コードが正しくないか、有効期限が切れています。最新のメールをご確認いただくか、コードを再送してください。").on("code")
)

// Refusals of Salesforce's callback.
var (
	errForeignAddress = refusal(http.StatusForbidden, "FORBIDDEN",
		"Calls from this address are not allowed.",
		"このアドレスからの呼び出しは許可されていません。")
	errBadCallback = errUnauthenticated.because(text{
		"The token, signature, timestamp or nonce was not accepted.",
		"トークン、署名、タイムスタンプ、ノンスのいずれかが正しくありません。",
	})
	errNotApproved = refusal(http.StatusConflict, "ORDER_NOT_APPROVED",
		"The order is not approved, so nothing was done.",
		"お申し込みが承認されていないため、処理は行われませんでした。")
)
