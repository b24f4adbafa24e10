openapi: 3.0.3
info:
  title: Kaitsu API
  version: "1"
  description: |
    Sign up, order home internet, SIM, eSIM and VPN service, follow each order to activation, and manage what is running.

    Money is whole yen, tax included. Dates are `YYYY-MM-DD` in the business time zone. Bodies are JSON of at most 64 KB; unknown fields are refused by name.

    Text fields take input as people in Japan type it (full-width digits, `〒`, hiragana for katakana, era dates). Replies give the normal form.

    `maxLength` and `x-maxLength` give the most characters that a field may have once it is in normal form; an emoji or a rare kanji counts as two. Older fields use the second, so that a client which validates its requests goes on sending what it did. `x-extensible-enum` lists the values known today: expect more.

    Errors are RFC 9457 `application/problem+json` with a stable `code`. Messages follow `Accept-Language`: English (the default) or Japanese. Any route can answer 503 `TRY_AGAIN_LATER` with `Retry-After`, and is then safe to repeat. Another customer's order, invoice, subscription or request is 404 `NOT_FOUND`.

    A request that runs a workflow waits up to 10 seconds. If the work is still under way it answers 202 with a `requestId`; the work goes on, and repeating the request gives its result.

    Every reply carries `X-Correlation-Id`. Send your own (up to 64 letters, digits, `-` and `_`) to have it used in logs, workflows and mail.
servers:
  - url: /api
security:
  - accessToken: []
tags:
  - name: Accounts
    description: Signup, sessions, passwords and the customer's profile.
  - name: Catalog
    description: What is on sale, and to whom.
  - name: Orders
    description: Checkout, and each order's way to activation.
  - name: Subscriptions
    description: Running services, and what a customer can do with them.
  - name: Billing
    description: Pay methods and invoices.
  - name: Site
    description: The operator's contact details, look and legal documents.
  - name: Salesforce
    description: The route that Salesforce calls.

paths:
  /auth/signup:
    post:
      operationId: signup
      tags: [Accounts]
      summary: Create a login for an existing customer
      description: |
        Links a new login to the Salesforce Account that has the Customer Number, and creates the billing client.

        After a 202, send the same body again until the answer is 201: only a repeat with the same password gets the tokens.

        Refusals: 409 `EMAIL_TAKEN`, 409 `CUSTOMER_NUMBER_TAKEN`, 422 `CUSTOMER_NUMBER_NOT_FOUND`, 422 `CUSTOMER_NUMBER_AMBIGUOUS`, 422 `VALIDATION_FAILED`, 429 `RATE_LIMITED`, 502 `REQUEST_FAILED`.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SignupRequest"}
            example: {email: hanako@example.com, password: correct horse battery, firstName: 花子, lastName: 見本, sfNumber: C-1001, language: ja}
      responses:
        "201": {$ref: "#/components/responses/SignedIn"}
        "202": {$ref: "#/components/responses/StillWorking"}
        default: {$ref: "#/components/responses/Refused"}
  /auth/login:
    post:
      operationId: login
      tags: [Accounts]
      summary: Sign in
      description: "Refusals: 401 `INVALID_CREDENTIALS` (the same for an unknown address and a wrong password), 403 `ACCOUNT_LOCKED` (only with the right password), 429 `RATE_LIMITED`."
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/LoginRequest"}
            example: {email: hanako@example.com, password: correct horse battery}
      responses:
        "200": {$ref: "#/components/responses/SignedIn"}
        default: {$ref: "#/components/responses/Refused"}
  /auth/refresh:
    post:
      operationId: refresh
      tags: [Accounts]
      summary: Trade a refresh token for new tokens
      description: |
        A refresh token works once. A repeat within 10 seconds, such as a second tab's, gets the same tokens from any replica. A later one is taken for theft, and ends the session. A session also ends 30 days after its login, however often it is refreshed.

        Refusal: 401 `INVALID_REFRESH_TOKEN`.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/RefreshRequest"}
      responses:
        "200": {$ref: "#/components/responses/SignedIn"}
        default: {$ref: "#/components/responses/Refused"}
  /auth/logout:
    post:
      operationId: logout
      tags: [Accounts]
      summary: End a session
      description: Ends the login that the refresh token belongs to, with its access tokens and open streams.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/RefreshRequest"}
      responses:
        "204": {description: "The session is over, or never existed."}
        default: {$ref: "#/components/responses/Refused"}
  /auth/forgot-password:
    post:
      operationId: forgotPassword
      tags: [Accounts]
      summary: Ask for a password reset mail
      description: "The answer is the same for an unknown address. Refusal: 429 `RATE_LIMITED`."
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ForgotPasswordRequest"}
            example: {email: hanako@example.com}
      responses:
        "204": {description: "If the address has a login, a mail is on its way."}
        default: {$ref: "#/components/responses/Refused"}
  /auth/reset-password:
    post:
      operationId: resetPassword
      tags: [Accounts]
      summary: Set a new password with the mailed token
      description: "A token works once, for an hour. Every session ends. Refusals: 422 `INVALID_RESET_TOKEN`, 422 `VALIDATION_FAILED`, 429 `RATE_LIMITED`."
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ResetPasswordRequest"}
      responses:
        "204": {description: The password is changed.}
        default: {$ref: "#/components/responses/Refused"}
  /auth/change-password:
    post:
      operationId: changePassword
      tags: [Accounts]
      summary: Change the password
      description: Every session ends, and the reply starts a new one. A wrong `currentPassword` is 422 `VALIDATION_FAILED` on that field, and too many are 429 `RATE_LIMITED`.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ChangePasswordRequest"}
      responses:
        "200": {$ref: "#/components/responses/SignedIn"}
        default: {$ref: "#/components/responses/Refused"}
  /auth/confirm-email:
    post:
      operationId: confirmEmail
      tags: [Accounts]
      summary: Change the e-mail address with the mailed token
      description: "A token works once, for an hour. Both addresses are told. Refusals: 409 `EMAIL_TAKEN`, 422 `INVALID_EMAIL_TOKEN`."
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ConfirmEmailRequest"}
      responses:
        "204": {description: "The new address is the one for login, password reset and notices."}
        default: {$ref: "#/components/responses/Refused"}
  /auth/sso-link:
    post:
      operationId: createSSOLink
      tags: [Billing]
      summary: Get a link into the billing site
      description: The link signs the customer in to WHMCS. It works once, within a minute, so redirect to it at once.
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SSOLinkRequest"}
            example: {destination: invoicePay, invoiceId: 42}
      responses:
        "200":
          description: The link.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SSOLink"}
        default: {$ref: "#/components/responses/Refused"}

  /me:
    get:
      operationId: getMe
      tags: [Accounts]
      summary: Read the profile and address
      responses:
        "200": {$ref: "#/components/responses/CurrentProfile"}
        default: {$ref: "#/components/responses/Refused"}
    patch:
      operationId: updateMe
      tags: [Accounts]
      summary: Change the name, company, phone number or language
      description: A field that is left out is kept. An empty `company` or `phone` is cleared.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ProfileRequest"}
            example: {lastName: 見本, phone: 03-1234-5678, language: ja}
      responses:
        "200": {$ref: "#/components/responses/CurrentProfile"}
        default: {$ref: "#/components/responses/Refused"}
  /me/email:
    post:
      operationId: changeEmail
      tags: [Accounts]
      summary: Ask to change the e-mail address
      description: |
        Mails a link to the new address: `/confirm-email?token=…` under the public URL. Nothing changes until that token is sent to `/auth/confirm-email`.

        Refusals: 409 `EMAIL_TAKEN`, 422 `VALIDATION_FAILED` (also for a wrong `password`), 429 `RATE_LIMITED`.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ChangeEmailRequest"}
            example: {email: hanako@example.net, password: correct horse battery}
      responses:
        "204": {description: The link is on its way.}
        default: {$ref: "#/components/responses/Refused"}
  /me/address:
    patch:
      operationId: updateAddress
      tags: [Accounts]
      summary: Replace the address
      description: An optional address part that is left out is cleared. `phone` is kept when left out. Orders that are already placed keep their address, and the reply lists the open ones in `ordersKeepingAddress`.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/AddressRequest"}
            example: {postalCode: 〒１００ー０００１, state: Tokyo, city: 千代田区, street: 見本町1-2-3, buildingName: サンプルタワー, roomNumber: "101", country: 日本}
      responses:
        "200": {$ref: "#/components/responses/CurrentProfile"}
        default: {$ref: "#/components/responses/Refused"}
  /me/billing:
    patch:
      operationId: updateBilling
      tags: [Accounts]
      summary: Replace the address (another name for /me/address)
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/AddressRequest"}
      responses:
        "200": {$ref: "#/components/responses/CurrentProfile"}
        default: {$ref: "#/components/responses/Refused"}
  /prefectures:
    get:
      operationId: listPrefectures
      tags: [Accounts]
      summary: List the prefectures, for an address form
      security: []
      responses:
        "200":
          description: All 47, north to south.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/PrefectureList"}
        default: {$ref: "#/components/responses/Refused"}

  /billing/payment-methods/summary:
    get:
      operationId: getPaymentSummary
      tags: [Billing]
      summary: Learn whether a pay method is on file
      description: If there is one, orders that were waiting for it resume at once.
      responses:
        "200":
          description: The answer, fresh from WHMCS.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/PaymentSummary"}
        default: {$ref: "#/components/responses/Refused"}
  /billing/invoices:
    get:
      operationId: listInvoices
      tags: [Billing]
      summary: List invoices, newest first
      parameters:
        - {name: status, in: query, description: "One of an invoice's statuses, or `Overdue` for unpaid and past its due date. Any other is refused.", schema: {type: string}}
        - {name: from, in: query, description: The first invoice date to include., schema: {type: string}}
        - {name: to, in: query, description: The last invoice date to include., schema: {type: string}}
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Offset"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/InvoiceList"}
        default: {$ref: "#/components/responses/Refused"}
  /billing/invoices/{id}:
    get:
      operationId: getInvoice
      tags: [Billing]
      summary: Read an invoice with its items
      parameters:
        - {name: id, in: path, required: true, description: The WHMCS invoice id., schema: {type: integer}}
      responses:
        "200":
          description: The invoice.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Invoice"}
        default: {$ref: "#/components/responses/Refused"}

  /site:
    get:
      operationId: getSite
      tags: [Site]
      summary: Read the operator's contact details, look and list of documents
      description: Show `contact` beside any message that says to contact support.
      security: []
      responses:
        "200":
          description: What the operator has set. It changes only with a restart.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Site"}
        default: {$ref: "#/components/responses/Refused"}
  /site/logo:
    get:
      operationId: getLogo
      tags: [Site]
      summary: Get the operator's logo
      description: "Use the site's `logoPath`, which may be cached for good. Refusal: 404 `NOT_FOUND` if there is no logo."
      security: []
      responses:
        "200":
          description: The picture.
          content:
            image/*:
              schema: {type: string, format: binary}
        default: {$ref: "#/components/responses/Refused"}
  /documents/{name}:
    get:
      operationId: getDocument
      tags: [Site]
      summary: Read one of the operator's legal documents
      security: []
      parameters:
        - {name: name, in: path, required: true, description: "A `name` from the site's `documents`.", schema: {type: string}}
        - {name: version, in: query, description: "The `version` of an order's `agreement`, for the text that was accepted. Defaults to the current one.", schema: {type: string}}
      responses:
        "200":
          description: The document, in the language asked for if the operator wrote it in that one.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Document"}
        default: {$ref: "#/components/responses/Refused"}

  /catalog:
    get:
      operationId: getCatalog
      tags: [Catalog]
      summary: List all that is on sale today
      description: Fees, add-ons and top-up packages are listed too; `itemType` tells them from services. Send the `ETag` back as `If-None-Match` to get 304.
      security: []
      responses:
        "200": {$ref: "#/components/responses/ProductsOnSale"}
        "304": {description: Unchanged.}
        default: {$ref: "#/components/responses/Refused"}
  /catalog/personalized:
    get:
      operationId: getPersonalizedCatalog
      tags: [Catalog]
      summary: List what this customer can order
      description: Leaves out Internet services that do not fit the customer's dwelling, tier and region.
      responses:
        "200": {$ref: "#/components/responses/ProductsOnSale"}
        default: {$ref: "#/components/responses/Refused"}
  /catalog/{sku}:
    get:
      operationId: getProduct
      tags: [Catalog]
      summary: Read one product that is on sale
      security: []
      parameters:
        - {name: sku, in: path, required: true, description: The product's SKU., schema: {type: string}}
      responses:
        "200":
          description: The product.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Product"}
        default: {$ref: "#/components/responses/Refused"}

  /orders/quote:
    post:
      operationId: quoteOrder
      tags: [Orders]
      summary: Price a cart
      description: |
        Gives the orders and lines that the same body would create, and writes nothing. A fault in the cart is refused as at checkout. What the customer has yet to do, such as adding a card, is listed in `blockers` beside the prices.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/OrderRequest"}
            example: {items: [{sku: VPN-USA, quantity: 2}]}
      responses:
        "200":
          description: The quote.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Quote"}
        default: {$ref: "#/components/responses/Refused"}
  /orders:
    post:
      operationId: placeOrder
      tags: [Orders]
      summary: Order a cart
      description: |
        Each service in the cart becomes its own order, with its add-ons and fees. All are created or none, and wait for staff to review them.

        Refusals: 409 `PAYMENT_METHOD_MISSING`, 409 `ADDRESS_INCOMPLETE`, 409 `INTERNET_SERVICE_EXISTS`, 409 `SIM_IN_USE`, 409 `ACCOUNT_NOT_LINKED`, 409 `ACCOUNT_CLOSED`, 409 `QUOTE_CHANGED`, 409 `TOO_MANY_OPEN_ORDERS`, 409 `DOCUMENTS_CHANGED`, 422 `AGREEMENT_REQUIRED`, 422 `PRODUCT_UNAVAILABLE`, 422 `NOT_ELIGIBLE`, 422 `PROMO_CODE_INVALID`, 422 `VALIDATION_FAILED`, 422 `IDEMPOTENCY_KEY_REUSED`, 502 `REQUEST_FAILED`.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/OrderRequest"}
            example:
              items:
                - sku: INTERNET-HOME-1G-SILVER
                  configOptions: {accessMode: PPPoE}
                  internet: {installmentPlan: 12-Month, weekendInstall: true}
                - sku: INTERNET-ADDON-DENWA
                - sku: SIM-DATA-5GB
                  sim: {type: eSIM, eid: 8904 9032 0000 0000 0000 1234 5678 9060}
              promoCode: WELCOME10
      responses:
        "201":
          description: The orders exist. A repeat gets the same answer.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Placement"}
              example:
                sfOrderId: 801000000000001AAA
                status: Pending Review
                orders:
                  - {sfOrderId: 801000000000001AAA, type: Internet, status: Pending Review}
                  - {sfOrderId: 801000000000002AAA, type: eSIM, status: Pending Review}
        "202": {$ref: "#/components/responses/StillWorking"}
        default: {$ref: "#/components/responses/Refused"}
    get:
      operationId: listOrders
      tags: [Orders]
      summary: List orders, newest first
      parameters:
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Offset"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/OrderList"}
        default: {$ref: "#/components/responses/Refused"}
  /orders/{sfOrderId}:
    get:
      operationId: getOrder
      tags: [Orders]
      summary: Read an order
      parameters:
        - $ref: "#/components/parameters/SfOrderId"
      responses:
        "200":
          description: The order.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Order"}
        default: {$ref: "#/components/responses/Refused"}
  /orders/{sfOrderId}/events:
    get:
      operationId: streamOrder
      tags: [Orders]
      summary: Follow an order live
      description: |
        Server-sent events. Each event has an `id` and, as `data`, the whole order as `GET /orders/{sfOrderId}` gives it: first the current order, then one after each change. Comment lines keep the connection alive.

        The server ends the stream when the access token runs out, when its session ends and when the server shuts down. Connect again with `Last-Event-ID`.
      parameters:
        - $ref: "#/components/parameters/SfOrderId"
        - {name: Last-Event-ID, in: header, description: The id of the last event seen. The stream then begins with the changes since., schema: {type: string}}
      responses:
        "200":
          description: The stream.
          content:
            text/event-stream:
              schema: {type: string}
        default: {$ref: "#/components/responses/Refused"}
  /orders/{sfOrderId}/withdraw:
    post:
      operationId: withdrawOrder
      tags: [Orders]
      summary: Withdraw an order
      description: |
        Possible until billing has begun, and final. In a race with approval exactly one wins: 200 means that the order is cancelled and is never billed, and 409 `ACTION_NOT_AVAILABLE` that it goes ahead. A repeat gives 200 again.
      parameters:
        - $ref: "#/components/parameters/SfOrderId"
      responses:
        "200": {$ref: "#/components/responses/ChangedOrder"}
        default: {$ref: "#/components/responses/Refused"}
  /orders/{sfOrderId}/sim-received:
    post:
      operationId: confirmSimReceived
      tags: [Orders]
      summary: Say that the SIM card has arrived
      description: |
        Clears the `Delivery` hold. If the order has `mnp`, warn the customer first: their old SIM stops when the line is switched. A repeat changes nothing.

        Refusals: 409 `ACTION_NOT_AVAILABLE`, as before staff have assigned a card; 503 `TRY_AGAIN_LATER`.
      parameters:
        - $ref: "#/components/parameters/SfOrderId"
      responses:
        "200": {$ref: "#/components/responses/ChangedOrder"}
        default: {$ref: "#/components/responses/Refused"}
  /orders/{sfOrderId}/mnp:
    patch:
      operationId: updateMnp
      tags: [Orders]
      summary: Replace a port-in's reservation
      description: |
        An order that had stopped for its reservation then goes on by itself. It is safe to repeat.

        Refusals: 409 `ACTION_NOT_AVAILABLE`, 422 `VALIDATION_FAILED`, 503 `TRY_AGAIN_LATER`.
      parameters:
        - $ref: "#/components/parameters/SfOrderId"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ReservationRequest"}
            example: {reservationNumber: "1234567890", expiryDate: "2030-01-15"}
      responses:
        "200": {$ref: "#/components/responses/ChangedOrder"}
        default: {$ref: "#/components/responses/Refused"}
  /orders/{sfOrderId}/fulfill:
    post:
      operationId: fulfillOrder
      tags: [Salesforce]
      summary: Prompt Kaitsu to fulfil an approved order
      description: |
        Exists only when `SF_WEBHOOK_SECRET` is set. The call carries no authority: Kaitsu reads the Order and acts only if it is approved. The body is signed and otherwise ignored.

        A 202 means that the order is under way or waits for its date. Its `requestId` is the Order's id; call again for the result.

        Refusals: 401 `UNAUTHENTICATED` (token, signature, timestamp or nonce), 403 `FORBIDDEN` (source address), 404 `NOT_FOUND`, 409 `ORDER_NOT_APPROVED`, 422 `VALIDATION_FAILED` (no `Idempotency-Key`).
      security:
        - webhookToken: []
      parameters:
        - $ref: "#/components/parameters/SfOrderId"
        - {name: Idempotency-Key, in: header, required: true, description: Names one attempt. A new key after a failure is a retry; the same key is not., schema: {type: string}}
        - {name: X-Timestamp, in: header, required: true, description: "Unix seconds, within 5 minutes of now.", schema: {type: string}}
        - {name: X-Nonce, in: header, required: true, description: "A UUID, used once.", schema: {type: string}}
        - {name: X-Signature, in: header, required: true, description: "Hex HMAC-SHA256 of method + path + timestamp + nonce + body. The path starts with `/api`.", schema: {type: string}}
      responses:
        "200":
          description: The order is activated.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Fulfillment"}
              example: {status: Provisioned, whmcsOrderId: 17, whmcsServiceIds: [31, 32]}
        "202": {$ref: "#/components/responses/StillWorking"}
        "409":
          description: The customer has no pay method, or (as a problem) the order is not approved.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Fulfillment"}
            application/problem+json:
              schema: {$ref: "#/components/schemas/Problem"}
        "502":
          description: The order stopped, on a vendor's refusal or on bad data.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Fulfillment"}
        default: {$ref: "#/components/responses/Refused"}

  /subscriptions:
    get:
      operationId: listSubscriptions
      tags: [Subscriptions]
      summary: List subscriptions, the newest order's first
      parameters:
        - {name: status, in: query, description: "One of a subscription's statuses, such as `Active`. Any other is refused.", schema: {type: string}}
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Offset"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SubscriptionList"}
        default: {$ref: "#/components/responses/Refused"}
  /subscriptions/{id}:
    get:
      operationId: getSubscription
      tags: [Subscriptions]
      summary: Read a subscription, with the choices for its actions
      parameters:
        - $ref: "#/components/parameters/SubscriptionId"
      responses:
        "200":
          description: The subscription.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Subscription"}
        default: {$ref: "#/components/responses/Refused"}
  /subscriptions/{id}/esim:
    get:
      operationId: getESIM
      tags: [Subscriptions]
      summary: Get the code that installs an eSIM
      description: "The code is a secret: do not cache or log it. Refusal: 409 `ACTION_NOT_AVAILABLE`, also when the network has no code for the phone on record."
      parameters:
        - $ref: "#/components/parameters/SubscriptionId"
      responses:
        "200":
          description: The current profile's code.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ESIMProfile"}
        default: {$ref: "#/components/responses/Refused"}
  /subscriptions/{id}/reissue-esim:
    post:
      operationId: reissueESIM
      tags: [Subscriptions]
      summary: Issue a new eSIM profile
      description: "The old profile stops working. Where the operator has turned on `KAITSU_CONFIRM_MOVES`, a new `eid` with the right `password` is first answered 403 `MOVE_CODE_REQUIRED`, and a code is mailed: send the same again with `code`. Refusals: 403 `PASSWORD_REQUIRED`, 403 `MOVE_CODE_REQUIRED`, 403 `INVALID_MOVE_CODE`, 409 `ACTION_NOT_AVAILABLE`, 409 `ACCOUNT_CLOSED`, 422 `VALIDATION_FAILED`, 422 `IDEMPOTENCY_KEY_REUSED`, 429 `RATE_LIMITED`."
      parameters:
        - $ref: "#/components/parameters/SubscriptionId"
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ReissueRequest"}
            example: {reason: I deleted the profile by mistake.}
      responses:
        "200": {$ref: "#/components/responses/ActionEnded"}
        "202": {$ref: "#/components/responses/StillWorking"}
        default: {$ref: "#/components/responses/Refused"}
  /subscriptions/{id}/topup:
    post:
      operationId: topUp
      tags: [Subscriptions]
      summary: Buy more data
      description: "Charges the pay method on file, then adds the data. Refusals: 409 `ACTION_NOT_AVAILABLE`, 409 `ACCOUNT_CLOSED`, 409 `QUOTE_CHANGED`, 409 `PAYMENT_METHOD_MISSING`, 422 `VALIDATION_FAILED`, 422 `IDEMPOTENCY_KEY_REUSED`."
      parameters:
        - $ref: "#/components/parameters/SubscriptionId"
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/TopUpRequest"}
            example: {packageCode: SIM-TOPUP-1GB}
      responses:
        "200": {$ref: "#/components/responses/ActionEnded"}
        "202": {$ref: "#/components/responses/StillWorking"}
        default: {$ref: "#/components/responses/Refused"}
  /subscriptions/{id}/cancellation:
    post:
      operationId: requestCancellation
      tags: [Subscriptions]
      summary: Ask staff to end a subscription
      description: "Files the request; the service runs on until staff act. Refusals: 409 `ACTION_NOT_AVAILABLE`, 422 `VALIDATION_FAILED`, 422 `IDEMPOTENCY_KEY_REUSED`."
      parameters:
        - $ref: "#/components/parameters/SubscriptionId"
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/CancellationRequest"}
            example: {month: "2027-03", reason: Moving abroad.}
      responses:
        "200": {$ref: "#/components/responses/ActionEnded"}
        "202": {$ref: "#/components/responses/StillWorking"}
        default: {$ref: "#/components/responses/Refused"}
  /requests/{requestId}:
    get:
      operationId: getRequest
      tags: [Subscriptions]
      summary: Follow a slow checkout or action
      parameters:
        - {name: requestId, in: path, required: true, description: The id from the 202 of a checkout or an action., schema: {type: string}}
      responses:
        "200":
          description: How far it is, or how it ended.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Progress"}
        default: {$ref: "#/components/responses/Refused"}

components:
  securitySchemes:
    accessToken:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The `accessToken` of a session. One that is missing, wrong or expired, or whose session has ended, is 401 `UNAUTHENTICATED`. A user who sends far more requests than a person would gets 429 `RATE_LIMITED`.
    webhookToken:
      type: http
      scheme: bearer
      description: The value of `SF_WEBHOOK_TOKEN`.

  parameters:
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: Up to 255 characters. The same key and body give the first result, also concurrently; another body is refused. A refusal does not use up the key. With no key, the same body within 60 seconds is a repeat.
      schema: {type: string}
    Limit:
      name: limit
      in: query
      description: The size of a page.
      x-go-type-skip-optional-pointer: false
      schema: {type: integer, minimum: 1, maximum: 500, default: 100}
    Offset:
      name: offset
      in: query
      description: How many to skip.
      schema: {type: integer, minimum: 0, default: 0}
    SfOrderId:
      name: sfOrderId
      in: path
      required: true
      description: The Salesforce Order id, of 15 or 18 characters.
      schema: {type: string}
    SubscriptionId:
      name: id
      in: path
      required: true
      description: The WHMCS service id.
      schema: {type: integer}

  responses:
    Refused:
      description: A refusal or a failure.
      headers:
        Retry-After:
          description: Seconds to wait, with 429 and 503.
          schema: {type: integer}
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
    StillWorking:
      description: The work is under way and will finish by itself.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Progress"}
    ActionEnded:
      description: The action is over; `status` is `Completed` or `Failed`.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Progress"}
    ChangedOrder:
      description: The order as it now stands.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Order"}
    SignedIn:
      description: A session.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Session"}
    CurrentProfile:
      description: The profile as WHMCS has it.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Profile"}
    ProductsOnSale:
      description: Products in display order.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Catalog"}

  schemas:
    Problem:
      type: object
      additionalProperties: false
      required: [type, title, status, detail, code, correlationId]
      properties:
        type: {type: string, description: "`urn:kaitsu:problem:` and the code."}
        title: {type: string, description: A heading for the customer.}
        status: {type: integer}
        detail: {type: string, description: "What happened and what to do, for the customer."}
        code:
          type: string
          description: "A stable name for programs, such as `EMAIL_TAKEN`."
          x-extensible-enum: [
            ACCOUNT_CLOSED, ACCOUNT_LOCKED, ACCOUNT_NOT_LINKED, ACTION_NOT_AVAILABLE, ADDRESS_INCOMPLETE, AGREEMENT_REQUIRED,
            BODY_TOO_LARGE, CUSTOMER_NUMBER_AMBIGUOUS, CUSTOMER_NUMBER_NOT_FOUND, CUSTOMER_NUMBER_TAKEN, DOCUMENTS_CHANGED, EMAIL_TAKEN,
            FORBIDDEN, IDEMPOTENCY_KEY_REUSED, INTERNAL_ERROR, INTERNET_SERVICE_EXISTS, INVALID_CREDENTIALS, INVALID_EMAIL_TOKEN,
            INVALID_MOVE_CODE, INVALID_REFRESH_TOKEN, INVALID_RESET_TOKEN, MALFORMED_JSON, METHOD_NOT_ALLOWED, MOVE_CODE_REQUIRED,
            NOT_ELIGIBLE, NOT_FOUND, ORDER_NOT_APPROVED, PASSWORD_REQUIRED, PAYMENT_METHOD_MISSING, PRODUCT_UNAVAILABLE,
            PROMO_CODE_INVALID, QUOTE_CHANGED, RATE_LIMITED, REQUEST_FAILED, SIM_IN_USE, TOO_MANY_OPEN_ORDERS, TRY_AGAIN_LATER,
            UNAUTHENTICATED, UNSUPPORTED_MEDIA_TYPE, VALIDATION_FAILED]
        correlationId: {type: string, maxLength: 64, description: What support needs to find the request.}
        fields:
          type: object
          description: "Each bad field's path, such as `items[0].sim.eid`, with a message. Always there with `VALIDATION_FAILED`, and with other codes that a field is to blame for."
          additionalProperties: {type: string}
      example:
        type: urn:kaitsu:problem:VALIDATION_FAILED
        title: Check your input
        status: 422
        detail: Some fields need correcting.
        code: VALIDATION_FAILED
        correlationId: 0b0c6c1e-5a0f-4f0e-9d0b-3a4d0c1f7e11
        fields: {postalCode: "Enter 7 digits, such as 100-0001."}

    SignupRequest:
      type: object
      additionalProperties: false
      required: [email, password, firstName, lastName, sfNumber]
      properties:
        email: {type: string, x-maxLength: 80}
        password: {type: string, x-maxLength: 128, description: "From 8 to 128 characters; not a common password, nor the e-mail address."}
        firstName: {type: string, x-maxLength: 40}
        lastName: {type: string, x-maxLength: 40}
        sfNumber: {type: string, x-maxLength: 40, description: The Customer Number.}
        company: {type: string, x-maxLength: 100}
        phone: {type: string}
        language: {type: string, x-extensible-enum: [en, ja], description: "`en` or `ja`, for mail. Defaults to `Accept-Language`."}
    LoginRequest:
      type: object
      additionalProperties: false
      required: [email, password]
      properties:
        email: {type: string, x-maxLength: 80}
        password: {type: string}
    RefreshRequest:
      type: object
      additionalProperties: false
      required: [refreshToken]
      properties:
        refreshToken: {type: string}
    ForgotPasswordRequest:
      type: object
      additionalProperties: false
      required: [email]
      properties:
        email: {type: string, x-maxLength: 80}
    ResetPasswordRequest:
      type: object
      additionalProperties: false
      required: [token, password]
      properties:
        token: {type: string, description: From the link in the mail.}
        password: {type: string, x-maxLength: 128, description: "The new password, as at signup."}
    ChangePasswordRequest:
      type: object
      additionalProperties: false
      required: [currentPassword, newPassword]
      properties:
        currentPassword: {type: string}
        newPassword: {type: string, x-maxLength: 128, description: As at signup.}
    ChangeEmailRequest:
      type: object
      additionalProperties: false
      required: [email, password]
      properties:
        email: {type: string, maxLength: 80, description: The new address.}
        password: {type: string, description: The current password.}
    ConfirmEmailRequest:
      type: object
      additionalProperties: false
      required: [token]
      properties:
        token: {type: string, description: From the link in the mail.}
    ProfileRequest:
      type: object
      additionalProperties: false
      properties:
        firstName: {type: string, maxLength: 40, x-go-type-skip-optional-pointer: false}
        lastName: {type: string, maxLength: 40, x-go-type-skip-optional-pointer: false}
        company: {type: string, maxLength: 100, x-go-type-skip-optional-pointer: false}
        phone: {type: string, x-go-type-skip-optional-pointer: false}
        language: {type: string, x-extensible-enum: [en, ja], x-go-type-skip-optional-pointer: false, description: "`en` or `ja`, for mail."}
    Session:
      type: object
      additionalProperties: false
      required: [user, accessToken, expiresIn, refreshToken, refreshExpiresIn]
      properties:
        user: {$ref: "#/components/schemas/User"}
        accessToken: {type: string}
        expiresIn: {type: integer, description: Seconds that the access token lasts., example: 900}
        refreshToken: {type: string}
        refreshExpiresIn: {type: integer, description: Seconds that the refresh token lasts., example: 2592000}
    User:
      type: object
      additionalProperties: false
      required: [id, email, firstName, lastName, sfNumber, language]
      properties:
        id: {type: string}
        email: {type: string, maxLength: 80}
        firstName: {type: string, maxLength: 40}
        lastName: {type: string, maxLength: 40}
        sfNumber: {type: string}
        language: {type: string, x-extensible-enum: [en, ja]}
    Profile:
      type: object
      additionalProperties: false
      required: [id, email, contactEmail, firstName, lastName, company, phone, sfNumber, language, address, addressComplete]
      properties:
        id: {type: string}
        email: {type: string, description: The address for login and password reset.}
        contactEmail: {type: string, description: Where notices go. It differs from `email` if it was changed in WHMCS alone.}
        firstName: {type: string}
        lastName: {type: string}
        company: {type: string}
        phone: {type: string, description: National digits for Japan and E.164 elsewhere; empty if unknown.}
        sfNumber: {type: string}
        language: {type: string, x-extensible-enum: [en, ja]}
        address: {$ref: "#/components/schemas/Address"}
        addressComplete: {type: boolean, description: Checkout needs this to be true.}
        ordersKeepingAddress: {type: array, description: "Only after a change of address: the ids of the open orders, which keep the address that they were placed with.", items: {type: string}}
    Address:
      type: object
      description: Parts that are not known are empty.
      additionalProperties: false
      required: [street, addressLine2, buildingName, roomNumber, city, state, postalCode, country]
      properties:
        street: {type: string}
        addressLine2: {type: string}
        buildingName: {type: string}
        roomNumber: {type: string}
        city: {type: string}
        state: {type: string, description: "In Japan, a `value` from `/prefectures`."}
        postalCode: {type: string, example: 100-0001}
        country: {type: string, description: ISO 3166-1 alpha-2., example: JP}
    AddressRequest:
      type: object
      additionalProperties: false
      required: [street, city, state, postalCode, country]
      properties:
        street: {type: string, x-maxLength: 100}
        addressLine2: {type: string, x-maxLength: 60}
        buildingName: {type: string, x-maxLength: 70}
        roomNumber: {type: string, x-maxLength: 20}
        city: {type: string, x-maxLength: 40}
        state: {type: string, x-maxLength: 80, description: "The prefecture, in any usual spelling. Outside Japan it is free text, and may be empty."}
        postalCode: {type: string, x-maxLength: 20, description: It may be empty outside Japan.}
        country: {type: string, description: A name or a code.}
        phone: {type: string}
    PrefectureList:
      type: object
      additionalProperties: false
      required: [prefectures]
      properties:
        prefectures:
          type: array
          items: {$ref: "#/components/schemas/Prefecture"}
    Prefecture:
      type: object
      additionalProperties: false
      required: [value, name]
      properties:
        value: {type: string, description: The spelling that addresses come back in.}
        name: {type: string, description: The name in the language asked for.}

    SSOLinkRequest:
      type: object
      additionalProperties: false
      properties:
        destination: {type: string, x-extensible-enum: [paymentMethods, invoice, invoicePay, invoiceDownload], description: "`paymentMethods` (the default), `invoice`, `invoicePay` or `invoiceDownload`."}
        invoiceId: {type: integer, description: Needed by all but `paymentMethods`.}
    SSOLink:
      type: object
      additionalProperties: false
      required: [url]
      properties:
        url: {type: string}
    PaymentSummary:
      type: object
      additionalProperties: false
      required: [hasPaymentMethod]
      properties:
        hasPaymentMethod: {type: boolean}
    InvoiceList:
      type: object
      additionalProperties: false
      required: [invoices, total]
      properties:
        invoices:
          type: array
          items: {$ref: "#/components/schemas/Invoice"}
        total: {type: integer, description: "How many match, on all pages."}
    Invoice:
      type: object
      additionalProperties: false
      required: [id, number, status, total, payable, overdue]
      properties:
        id: {type: integer}
        number: {type: string, description: What is printed on the invoice.}
        status: {type: string, x-extensible-enum: [Unpaid, Paid, Cancelled, Refunded, Collections, Payment Pending]}
        date: {type: string, example: "2027-01-02"}
        dueDate: {type: string}
        paidDate: {type: string}
        total: {$ref: "#/components/schemas/Yen"}
        payable: {type: boolean, description: Whether to offer the `invoicePay` link.}
        overdue: {type: boolean}
        credit: {type: integer, format: int64, description: Yen paid from the customer's credit balance.}
        balance: {type: integer, format: int64, x-go-type-skip-optional-pointer: false, description: Yen left to pay. Not in lists.}
        items:
          type: array
          description: Not in lists.
          items: {$ref: "#/components/schemas/InvoiceItem"}
    InvoiceItem:
      type: object
      additionalProperties: false
      required: [description, amount]
      properties:
        description: {type: string}
        amount: {$ref: "#/components/schemas/Yen"}

    Site:
      type: object
      additionalProperties: false
      required: [contact, documents]
      properties:
        contact: {$ref: "#/components/schemas/Contact"}
        logoPath: {type: string, description: Where this server has the logo.}
        color: {type: string, description: For headings and banners. White text is readable on it., example: "#17356b"}
        actionColor: {type: string, description: "The same, for buttons and links."}
        documents:
          type: array
          description: Link to each from the footer, signup and checkout.
          items: {$ref: "#/components/schemas/DocumentLink"}
        documentsVersion: {type: string, description: "Set if there are documents: the `version` for an order's `agreement`."}
    Contact:
      type: object
      description: How to reach support.
      additionalProperties: false
      properties:
        phone: {type: string}
        email: {type: string}
        url: {type: string}
        hours: {type: string}
    DocumentLink:
      type: object
      additionalProperties: false
      required: [name, title]
      properties:
        name: {type: string, x-extensible-enum: [terms, important-matters, privacy, seller, cancellation]}
        title: {type: string}
    Document:
      type: object
      additionalProperties: false
      required: [name, title, language, version, html]
      properties:
        name: {type: string}
        title: {type: string}
        language: {type: string, x-extensible-enum: [en, ja]}
        version: {type: string}
        html: {type: string, description: The text without its title. It holds no script or style.}

    Yen:
      type: integer
      format: int64
      description: Whole yen, tax included.
      example: 2500
    BillingCycle:
      type: string
      enum: [onetime, monthly, quarterly, semiannually, annually, biennially, triennially]
    Category:
      type: string
      enum: [Internet, SIM, VPN, Other]
    ItemType:
      type: string
      enum: [Service, Installation, Add-on, Top-up]
    Catalog:
      type: object
      additionalProperties: false
      required: [products]
      properties:
        products:
          type: array
          items: {$ref: "#/components/schemas/Product"}
        noInternet: {$ref: "#/components/schemas/CatalogNotice"}
    CatalogNotice:
      type: object
      description: Why a personalized catalog has no Internet service.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [code, message]
      properties:
        code: {type: string, x-extensible-enum: [NOT_SURVEYED, NOT_OFFERED, ACCOUNT_NOT_LINKED]}
        message: {type: string}
    Product:
      type: object
      additionalProperties: false
      required: [id, sku, name, category, itemType, price, billingCycle, maxQuantity, requiresPaymentMethod, needsSim, canPortIn]
      properties:
        id: {type: string, description: The Salesforce Product2 id.}
        sku: {type: string, example: VPN-USA}
        name: {type: string}
        category: {$ref: "#/components/schemas/Category"}
        itemType: {$ref: "#/components/schemas/ItemType"}
        price: {$ref: "#/components/schemas/Yen"}
        billingCycle: {$ref: "#/components/schemas/BillingCycle"}
        description: {type: string, description: Plain text.}
        featureBullets:
          type: array
          items: {type: string}
        heroImageUrl: {type: string}
        tags:
          type: array
          items: {type: string}
        maxQuantity: {type: integer}
        requiresPaymentMethod: {type: boolean}
        needsSim: {type: boolean, description: Whether a cart item of this product needs `sim`.}
        canPortIn: {type: boolean, description: Whether that `sim` may have `mnp`.}
        options:
          type: array
          description: The choices for `configOptions`. They never change the price.
          items: {$ref: "#/components/schemas/ProductOption"}
        addOns:
          type: array
          description: What can go in the cart after this service.
          items: {$ref: "#/components/schemas/Extra"}
        installationPlans:
          type: array
          description: The ways to pay for installing an Internet service. The first is the default.
          items: {$ref: "#/components/schemas/InstallationPlan"}
        activationFee: {$ref: "#/components/schemas/Extra"}
        dataMb: {type: integer, description: The size of a top-up package.}
    ProductOption:
      type: object
      additionalProperties: false
      required: [name, values]
      properties:
        name: {type: string, example: accessMode}
        default: {type: string}
        values:
          type: array
          description: One value means that the product fixes it.
          items: {type: string}
    Extra:
      type: object
      description: An add-on, or a fee that checkout adds by itself.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [sku, name, price, billingCycle, maxQuantity]
      properties:
        sku: {type: string}
        name: {type: string}
        description: {type: string}
        price: {$ref: "#/components/schemas/Yen"}
        billingCycle: {$ref: "#/components/schemas/BillingCycle"}
        maxQuantity: {type: integer}
    InstallationPlan:
      type: object
      additionalProperties: false
      required: [installmentPlan, weekendInstall, months, sku, name, price, billingCycle]
      properties:
        installmentPlan: {type: string, x-extensible-enum: [One-time, 12-Month, 24-Month], description: The value for a cart item's `internet.installmentPlan`.}
        weekendInstall: {type: boolean}
        months: {type: integer, description: How many monthly payments; 0 when paid at once.}
        sku: {type: string}
        name: {type: string}
        price: {$ref: "#/components/schemas/Yen"}
        billingCycle: {$ref: "#/components/schemas/BillingCycle"}
        total: {type: integer, format: int64, description: "Yen for the whole installation; with instalments, `price` times `months`."}

    OrderRequest:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        items:
          type: array
          description: From 1 to 20. Installation and activation fees are added by Kaitsu.
          items: {$ref: "#/components/schemas/CartItem"}
        activation: {$ref: "#/components/schemas/CartActivation"}
        promoCode: {type: string, x-maxLength: 40}
        notes: {type: string, x-maxLength: 1000, description: For staff.}
        quoteId: {type: string, description: "The `quoteId` of the quote that the customer saw. If the cart would now be quoted otherwise, checkout answers 409 `QUOTE_CHANGED`. A quote ignores it."}
        agreement: {$ref: "#/components/schemas/CartAgreement"}
    CartAgreement:
      type: object
      description: The customer's answer to the operator's documents. Needed at checkout if the site has a `documentsVersion`; a quote ignores it.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [version]
      properties:
        version: {type: string, description: "The `documentsVersion` that they accepted, or empty if they did not."}
    CartItem:
      type: object
      additionalProperties: false
      properties:
        sku: {type: string}
        productId:
          description: In place of `sku`, the Product2 id or the numeric WHMCS product id.
          x-go-type: json.RawMessage
          oneOf: [{type: string}, {type: integer}]
        quantity: {type: integer, x-go-type-skip-optional-pointer: false, description: Defaults to 1.}
        billingCycle: {type: string, x-extensible-enum: [onetime, monthly, quarterly, semiannually, annually, biennially, triennially], description: "If given, it must be the product's own."}
        configOptions:
          type: object
          description: A value for any of the product's `options`, by name.
          additionalProperties: {type: string}
        internet: {$ref: "#/components/schemas/CartInternet"}
        sim: {$ref: "#/components/schemas/CartSIM"}
        notes: {type: string, x-maxLength: 1000, description: For staff.}
    CartInternet:
      type: object
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      properties:
        installmentPlan: {type: string, x-extensible-enum: [One-time, 12-Month, 24-Month], description: "`One-time` (the default), `12-Month` or `24-Month`."}
        weekendInstall: {type: boolean}
    CartSIM:
      type: object
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [type]
      properties:
        type: {type: string, x-extensible-enum: [eSIM, Physical SIM]}
        eid: {type: string, description: The phone's 32-digit EID. An eSIM needs it.}
        mnp: {$ref: "#/components/schemas/CartPortIn"}
    CartPortIn:
      type: object
      description: Brings a phone number from another carrier. The holder's details must match that carrier's record.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [reservationNumber, expiryDate, phoneNumber, lastNameKanji, firstNameKanji, lastNameKatakana, firstNameKatakana, gender]
      properties:
        reservationNumber: {type: string, description: 10 digits.}
        expiryDate: {type: string, description: The reservation's last day.}
        phoneNumber: {type: string}
        lastNameKanji: {type: string, x-maxLength: 40}
        firstNameKanji: {type: string, x-maxLength: 40}
        lastNameKatakana: {type: string, x-maxLength: 40}
        firstNameKatakana: {type: string, x-maxLength: 40}
        gender: {type: string, x-extensible-enum: [Male, Female, Corporate/Other]}
        dateOfBirth: {type: string, description: Needed unless `gender` is `Corporate/Other`.}
        mvnoAccountNumber: {type: string, x-maxLength: 40}
    CartActivation:
      type: object
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      properties:
        type: {type: string, x-extensible-enum: [Immediate, Scheduled], description: "`Immediate` or `Scheduled`. Left out, it is `Scheduled` if there is a `scheduledAt`."}
        scheduledAt: {type: string, description: "A future time, in RFC 3339. A date alone, or a time with no offset, is read in the business time zone."}
    Quote:
      type: object
      description: Totals are before any promo code. `discount` is what the code takes off the first invoices, and `firstPayment` is what they then come to.
      additionalProperties: false
      required: [quoteId, orders, monthlyTotal, oneTimeTotal, discount, firstPayment, canOrder, blockers]
      properties:
        quoteId: {type: string, description: "Stands for these prices, this discount and the customer's address. Send it with the order."}
        discount: {$ref: "#/components/schemas/Yen"}
        firstPayment: {$ref: "#/components/schemas/Yen"}
        orders:
          type: array
          items: {$ref: "#/components/schemas/QuotedOrder"}
        monthlyTotal: {$ref: "#/components/schemas/Yen"}
        oneTimeTotal: {$ref: "#/components/schemas/Yen"}
        otherTotals:
          type: array
          description: Totals of lines billed less often than monthly.
          items: {$ref: "#/components/schemas/CycleTotal"}
        canOrder: {type: boolean, description: True when there are no blockers.}
        blockers:
          type: array
          items: {$ref: "#/components/schemas/Blocker"}
        terms: {$ref: "#/components/schemas/QuoteTerms"}
    QuoteTerms:
      type: object
      description: Sentences to show before the order button.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [charging, cancelling]
      properties:
        charging: {type: array, description: When and how the cart is charged., items: {type: string}}
        cancelling: {type: array, description: How to cancel., items: {type: string}}
    QuotedOrder:
      type: object
      additionalProperties: false
      required: [type, items, monthlyTotal, oneTimeTotal, discount, firstPayment]
      properties:
        type: {$ref: "#/components/schemas/OrderType"}
        discount: {$ref: "#/components/schemas/Yen"}
        firstPayment: {$ref: "#/components/schemas/Yen"}
        items:
          type: array
          items: {$ref: "#/components/schemas/OrderItem"}
        monthlyTotal: {$ref: "#/components/schemas/Yen"}
        oneTimeTotal: {$ref: "#/components/schemas/Yen"}
        promoCode: {type: string, description: Set on the order that the code applies to.}
        scheduledAt: {type: string, format: date-time, x-go-type-skip-optional-pointer: false}
        sim: {$ref: "#/components/schemas/CartSIM"}
    CycleTotal:
      type: object
      additionalProperties: false
      required: [billingCycle, total]
      properties:
        billingCycle: {$ref: "#/components/schemas/BillingCycle"}
        total: {$ref: "#/components/schemas/Yen"}
    Blocker:
      type: object
      description: A refusal that checkout would give.
      additionalProperties: false
      required: [code, message]
      properties:
        code: {type: string, x-extensible-enum: [PAYMENT_METHOD_MISSING, ADDRESS_INCOMPLETE, INTERNET_SERVICE_EXISTS, ACCOUNT_NOT_LINKED, ACCOUNT_CLOSED]}
        message: {type: string}
    Placement:
      type: object
      additionalProperties: false
      required: [sfOrderId, status, orders]
      properties:
        sfOrderId: {type: string, description: The first order's id.}
        status: {$ref: "#/components/schemas/OrderStatus"}
        orders:
          type: array
          items: {$ref: "#/components/schemas/PlacedOrder"}
    PlacedOrder:
      type: object
      additionalProperties: false
      required: [sfOrderId, type, status]
      properties:
        sfOrderId: {type: string}
        type: {$ref: "#/components/schemas/OrderType"}
        status: {$ref: "#/components/schemas/OrderStatus"}
    OrderType:
      type: string
      description: It follows the order's service.
      enum: [Internet, eSIM, SIM, VPN, Other]
    OrderStatus:
      type: string
      description: Only `Activated` and `Cancelled` are final. Staff can retry a `Failed` order.
      enum: [Pending Review, Scheduled, Activating, Awaiting Payment Method, Failed, Cancelled, Activated]
    OrderList:
      type: object
      additionalProperties: false
      required: [orders, total]
      properties:
        orders:
          type: array
          items: {$ref: "#/components/schemas/Order"}
        total: {type: integer}
    Order:
      type: object
      additionalProperties: false
      required: [sfOrderId, type, status, open, items, monthlyTotal, oneTimeTotal, timeline, actions, createdAt, lastUpdatedAt]
      properties:
        sfOrderId: {type: string}
        orderNumber: {type: string, description: The number that staff see. It can be missing just after checkout.}
        type: {$ref: "#/components/schemas/OrderType"}
        status: {$ref: "#/components/schemas/OrderStatus"}
        open: {type: boolean, description: Whether the order may still become a service.}
        items:
          type: array
          items: {$ref: "#/components/schemas/OrderItem"}
        monthlyTotal: {$ref: "#/components/schemas/Yen"}
        oneTimeTotal: {$ref: "#/components/schemas/Yen"}
        otherTotals:
          type: array
          description: Totals of lines billed less often than monthly.
          items: {$ref: "#/components/schemas/CycleTotal"}
        promoCode: {type: string}
        scheduledAt: {type: string, format: date-time, x-go-type-skip-optional-pointer: false}
        errorCode:
          type: string
          description: "Why the order has stopped, such as `PAYMENT_METHOD_MISSING`. Expect codes that you do not know."
          x-extensible-enum: &stopCodes [
            BILLING_FIELD_REQUIRED, BILLING_REJECTED, BILLING_WITHDRAWN, CANCELLED_BY_OPERATOR, CLOSED_BY_OPERATOR, CURRENCY_MISMATCH,
            CUSTOMER_NOT_MAPPED, CUSTOMER_UNDER_REVIEW, EID_MISSING, EMAIL_TAKEN, HOLD_FIELD_MISSING, INTERNET_SERVICE_EXISTS,
            MAIL_REJECTED, MNP_RESERVATION_EXPIRED, ORDER_CLONED, ORDER_INVALID, OUTCOME_UNKNOWN, PAYMENT_DECLINED,
            PAYMENT_METHOD_MISSING, PRICE_MISMATCH, PRODUCT_MAPPING_MISSING, PROMO_CODE_INVALID, REISSUE_REFUSED, SALESFORCE_REJECTED,
            SETUP_INCOMPLETE, SIM_ACTIVATION_FAILED, SIM_CARD_NUMBER_MISSING, SIM_IN_USE, SIM_NOT_LIVE, TOPUP_REFUSED, UNDO_FAILED,
            WORKFLOW_TERMINATED]
        errorMessage: {type: string, description: "The same, for the customer."}
        whmcsOrderId: {type: integer}
        whmcsServiceIds:
          x-go-name: WHMCSServiceIDs
          type: array
          description: The subscriptions that the order became.
          items: {type: integer}
        invoiceId: {type: integer, description: The order's first invoice.}
        maskedIccid: {type: string, example: "****5676"}
        waitingFor:
          type: array
          description: "The open holds of a `Scheduled` order: `Identity`, `Delivery` or `Installation`. Expect names that you do not know."
          items: {type: string, x-extensible-enum: [Identity, Delivery, Installation]}
        holds:
          type: array
          description: All that must happen before the order is billed, whether it has or not.
          items: {$ref: "#/components/schemas/Hold"}
        shipmentTracking: {type: string, description: The tracking number of the SIM card's parcel.}
        installationDate: {type: string, description: "The day of the engineer's visit, as `YYYY-MM-DD`."}
        startsAt: {type: string, format: date-time, x-go-type-skip-optional-pointer: false, description: "When a `Scheduled` order with no open hold goes on. For a port-in that is inside the porting hours."}
        withdrawnAt: {type: string, format: date-time, x-go-type-skip-optional-pointer: false, description: When the customer withdrew the order.}
        mnp: {$ref: "#/components/schemas/OrderPortIn"}
        actions: {$ref: "#/components/schemas/OrderActions"}
        timeline:
          type: array
          description: Each status that the order has had, oldest first.
          items: {$ref: "#/components/schemas/TimelineEntry"}
        createdAt: {type: string, format: date-time}
        lastUpdatedAt: {type: string, format: date-time}
        agreement: {$ref: "#/components/schemas/Agreement"}
    Agreement:
      type: object
      description: Which version of the operator's documents the customer accepted at checkout.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [version, acceptedAt]
      properties:
        version: {type: string}
        acceptedAt: {type: string, format: date-time}
    Installments:
      type: object
      description: Set on a fee that is paid in monthly parts. The line's own `total` is one part, and counts in `monthlyTotal`.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [count, total]
      properties:
        count: {type: integer}
        total: {$ref: "#/components/schemas/Yen"}
    Hold:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {type: string, description: As in `waitingFor`.}
        arrangedAt: {type: string, format: date-time, x-go-type-skip-optional-pointer: false, description: When the tracking number or the day of the visit was entered.}
        clearedAt: {type: string, format: date-time, x-go-type-skip-optional-pointer: false, description: Missing while the hold is open.}
    OrderPortIn:
      type: object
      description: Present if the order brings a phone number from another carrier.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [runsOut]
      properties:
        expiryDate: {type: string, description: "The reservation's last day, as `YYYY-MM-DD`."}
        runsOut: {type: boolean, description: "Whether the order still needs the reservation, and it has lapsed or has three days left at most."}
        lapsed: {type: boolean, description: "Whether `runsOut` is true because the last day has passed."}
    OrderActions:
      type: object
      description: What the customer can do with the order now.
      additionalProperties: false
      required: [withdraw, simReceived, updateMnp]
      properties:
        withdraw: {$ref: "#/components/schemas/Action"}
        simReceived: {$ref: "#/components/schemas/Action"}
        updateMnp: {$ref: "#/components/schemas/Action"}
    ReservationRequest:
      type: object
      additionalProperties: false
      required: [reservationNumber, expiryDate]
      properties:
        reservationNumber: {type: string}
        expiryDate: {type: string, description: The reservation's last day. It must not be before the order's activation date.}
    OrderItem:
      type: object
      additionalProperties: false
      required: [sku, name, itemType, quantity, unitPrice, total, billingCycle]
      properties:
        sku: {type: string}
        name: {type: string}
        itemType: {$ref: "#/components/schemas/ItemType"}
        quantity: {type: integer}
        unitPrice: {$ref: "#/components/schemas/Yen"}
        total: {$ref: "#/components/schemas/Yen"}
        billingCycle: {$ref: "#/components/schemas/BillingCycle"}
        configOptions:
          type: object
          additionalProperties: {type: string}
        whmcsServiceIds:
          x-go-name: WHMCSServiceIDs
          type: array
          description: The subscriptions that this line became, one a unit.
          items: {type: integer}
        installments: {$ref: "#/components/schemas/Installments"}
    TimelineEntry:
      type: object
      additionalProperties: false
      required: [status, at]
      properties:
        status: {$ref: "#/components/schemas/OrderStatus"}
        at: {type: string, format: date-time}
    Fulfillment:
      type: object
      additionalProperties: false
      required: [status]
      properties:
        status: {type: string, enum: [Provisioned, Failed]}
        whmcsOrderId: {type: integer}
        whmcsServiceIds:
          x-go-name: WHMCSServiceIDs
          type: array
          items: {type: integer}
        errorCode: {type: string, x-extensible-enum: *stopCodes}
        errorMessage: {type: string}

    SubscriptionList:
      type: object
      additionalProperties: false
      required: [subscriptions, total]
      properties:
        subscriptions:
          type: array
          items: {$ref: "#/components/schemas/Subscription"}
        total: {type: integer}
    Subscription:
      type: object
      additionalProperties: false
      required: [id, name, status, price, billingCycle, actions]
      properties:
        id: {type: integer, description: The WHMCS service id.}
        name: {type: string}
        group: {type: string, description: The WHMCS product group.}
        status: {type: string, x-extensible-enum: [Pending, Active, Suspended, Completed, Terminated, Cancelled, Fraud]}
        price: {$ref: "#/components/schemas/Yen"}
        billingCycle: {$ref: "#/components/schemas/BillingCycle"}
        startDate: {type: string}
        nextDueDate: {type: string}
        sim: {$ref: "#/components/schemas/SubscriptionSIM"}
        actions: {$ref: "#/components/schemas/Actions"}
        cancellation: {$ref: "#/components/schemas/RequestedCancellation"}
        pendingRequestId: {type: string, description: "The action under way, to follow at `/requests/{requestId}`."}
        topUpPackages:
          type: array
          description: What a top-up can buy. Not in lists.
          items: {$ref: "#/components/schemas/TopUpPackage"}
        cancellationMonths:
          type: array
          description: Months to offer for a cancellation, as `YYYY-MM`. Not in lists.
          items: {type: string}
        nextSteps: {type: array, description: "How to get online, such as APN settings, a line each. Not in lists.", items: {type: string}}
        debt: {$ref: "#/components/schemas/Debt"}
        cancellationEffects: {$ref: "#/components/schemas/CancellationEffects"}
    Debt:
      type: object
      description: What is left of a fee that is paid in instalments. It cannot be cancelled.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [id, name, paymentsLeft, leftToPay]
      properties:
        id: {type: integer, description: The subscription that bills it.}
        name: {type: string}
        paymentsLeft: {type: integer}
        leftToPay: {$ref: "#/components/schemas/Yen"}
    CancellationEffects:
      type: object
      description: What to tell a customer before they give notice. Not in lists.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [alsoEnds, stillOwed]
      properties:
        alsoEnds: {type: array, description: The add-ons that cannot run without this service., items: {$ref: "#/components/schemas/SubscriptionLink"}}
        stillOwed: {type: array, description: As of today., items: {$ref: "#/components/schemas/Debt"}}
    SubscriptionLink:
      type: object
      additionalProperties: false
      required: [id, name]
      properties:
        id: {type: integer}
        name: {type: string}
    RequestedCancellation:
      type: object
      description: The customer's latest request to end the subscription. Another request amends it.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [month, requestedAt]
      properties:
        month: {type: string, description: "The last month of service, as `YYYY-MM`."}
        requestedAt: {type: string, format: date-time}
    SubscriptionSIM:
      type: object
      description: The line. A masked identifier shows its last four digits.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      required: [type]
      properties:
        type: {type: string, x-extensible-enum: [eSIM, Physical SIM]}
        maskedPhoneNumber: {type: string}
        maskedIccid: {type: string}
        maskedEid: {type: string}
        phoneNumber: {type: string, description: "Whole, in national digits."}
    Actions:
      type: object
      description: What the customer can do now.
      additionalProperties: false
      required: [installEsim, reissueEsim, topUp, cancellation]
      properties:
        installEsim: {$ref: "#/components/schemas/Action"}
        reissueEsim: {$ref: "#/components/schemas/Action"}
        topUp: {$ref: "#/components/schemas/Action"}
        cancellation: {$ref: "#/components/schemas/Action"}
    Action:
      type: object
      additionalProperties: false
      required: [available]
      properties:
        available: {type: boolean}
        reason:
          type: string
          description: Why not. With `NOT_APPLICABLE` this kind of service never has the action, so do not show it.
          enum: [NOT_APPLICABLE, NOT_ACTIVE, BUSY]
        message: {type: string, description: "The reason, for the customer."}
    TopUpPackage:
      type: object
      additionalProperties: false
      required: [packageCode, name, dataMb, price]
      properties:
        packageCode: {type: string}
        name: {type: string}
        dataMb: {type: integer}
        price: {$ref: "#/components/schemas/Yen"}
        maxAmount: {type: integer, description: "Set on the package that `amount` counts: the most that one top-up can buy."}
    ESIMProfile:
      type: object
      additionalProperties: false
      required: [activationCode]
      properties:
        activationCode: {type: string, description: "With `LPA:` in front, ready for a QR code.", example: LPA:1$smdp.example.com$SAMPLE-0001}
        smdpAddress: {type: string, x-go-name: SMDPAddress, description: "The code's server, for a phone that asks for the two parts."}
        matchingId: {type: string, description: "The other part, which phones call the activation code."}
        iphoneLink: {type: string, x-go-name: IPhoneLink, description: Starts the installation when tapped on an iPhone. It holds the secret.}
        androidLink: {type: string, description: The same for Android.}
    ReissueRequest:
      type: object
      additionalProperties: false
      properties:
        reason: {type: string, x-maxLength: 200}
        eid: {type: string, description: The EID of another phone to move the number to.}
        password: {type: string, description: Needed with a new `eid`.}
        code: {type: string, description: "The six digits that were mailed after `MOVE_CODE_REQUIRED`. They work for 10 minutes, for this `eid` alone. Leave it out to have a new code sent."}
    TopUpRequest:
      type: object
      description: Give either `packageCode` or `amount`.
      additionalProperties: false
      properties:
        packageCode: {type: string, description: A top-up package's SKU.}
        amount: {type: integer, x-go-type-skip-optional-pointer: false, description: "How many of the 1 GB package, from 1 to 50."}
        expectedTotal: {type: integer, x-go-type-skip-optional-pointer: false, description: "The price in yen that the customer saw. If it is now another, the answer is 409 `QUOTE_CHANGED`."}
    CancellationRequest:
      type: object
      additionalProperties: false
      required: [month]
      properties:
        month: {type: string, description: "The last month of service, from this month to two years on: `2027-03` or `2027年3月`."}
        reason: {type: string, x-maxLength: 1000}
    Progress:
      type: object
      description: A request that runs a workflow.
      additionalProperties: false
      required: [status, requestId]
      properties:
        status: {type: string, enum: [InProgress, Completed, Failed]}
        requestId: {type: string}
        kind: {type: string, enum: [signup, order, topup, reissue, cancellation]}
        step: {type: string, description: "What the workflow is doing, in English. Only from `/requests/{requestId}`."}
        errorCode: {type: string, x-extensible-enum: *stopCodes, description: "Why it failed, such as `PAYMENT_DECLINED`, `TOPUP_REFUSED` or `REISSUE_REFUSED`; or, while `InProgress`, why it waits for staff."}
        errorMessage: {type: string, description: "The same, for the customer."}
        sfOrderId: {type: string, description: A completed checkout's first order.}
        orders:
          type: array
          description: A completed checkout's orders.
          items: {$ref: "#/components/schemas/PlacedOrder"}
        invoiceId: {type: integer, description: A top-up's invoice.}
        activationRef: {type: string, description: "A reissue's reference, to quote to support. The new code is at `/subscriptions/{id}/esim`."}
        maskedIccid: {type: string, description: "After a reissue, the new profile's ICCID."}
      example: {status: InProgress, requestId: 5f0e1b52-8f0c-4d53-b7a4-1d2f6f1c9a30, kind: topup}
