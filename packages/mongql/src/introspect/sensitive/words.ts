const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

/** The words by which a path's name is judged, in the singular. `judge-name.ts` says how they combine. */
export const WORDS = {
  password: words(`
    password passwd pwd passphrase passcode psw
    senha contrasena contrasenia passwort kennwort wachtwoord haslo parola sifre mdp motdepasse matkhau`),
  /** Secret wherever they stand in a name, as a password is. */
  secret: words('secret otp totp hotp otpauth mnemonic'),
  /** Secret as a name's last word. */
  secretLast: words('salt credential jwt cvv cvc seedphrase connectionstring securityanswer'),
  /** Last words that only say how the secret before them is kept: `tokenHash`. */
  form: words(`
    hash hashed digest encrypted enc crypted cipher ciphertext value plain plaintext text raw string str
    hex base ascii material history list confirm confirmation repeat temp tmp`),
  /** Words that say that a value is kept unreadable, which is done for a reason: `encryptedNotes`. */
  sealed: words('encrypted crypted cipher ciphertext hashed'),
  /** Last words that tell about a secret, and are none: `passwordStrength`. */
  about: words(`
    at on date time timestamp expire expiry expiration expired exp ttl timeout lifetime duration until by ip
    count attempt length size type kind name label title description id version algorithm algo method mode channel
    provider status state policy rule requirement strength setting config enabled required verified changed updated
    created sent used set question purpose reason prefix scope field template subject message page error santa`),

  /** A `token` after one of these is no credential. After any other word it is one. */
  harmlessToken: words(`
    page next prev previous continuation sync lease lock fencing idempotency
    search design theme color style name title text word stop query
    input output prompt completion total max min used remaining available public publishable
    base quote native reward staking wrapped listed supported favorite from to sell buy erc nft pool lp collateral`),
  /** A `code`, `hash` or `link` after one of these proves who someone is. */
  oneTime: words(`
    verification verify validation confirmation confirm activation activate reset recovery recover backup forgot
    forgotten unlock auth authentication authorization login signin security access magic sms
    twofactor fa tfa mfa onetime`),
  /** A `key` or `token` after one of these, or after a one-time word, signs someone in. */
  signIn: words(`
    api private priv session refresh bearer oauth encryption decryption signing hmac aes master admin server service
    client consumer app application webhook stream ssh deploy write license shop merchant integration
    google facebook github gitlab twitter apple microsoft slack discord stripe openai anthropic sendgrid aws`),
  /** Undeclared JSON under one of these names tends to hold what a provider of sign-ins sent, tokens included. */
  signInData: words(`
    oauth auth authdata providerdata providersdata
    google facebook github gitlab twitter linkedin instagram apple microsoft slack discord spotify twitch`),
  /** A `pass` or a `pin` after one of these is a password, as it is alone. */
  account: words(
    'user account admin db database smtp mail email ftp new old current transaction wallet card',
  ),

  /** On a viewer, what people must not give themselves. Each is a name's last word. */
  privilege: words(`
    role permission privilege authority entitlement acl scope accesslevel securitylevel clearance appmeta appmetadata
    usertype accounttype accountstatus
    plan tier subscription credit balance quota customerid tenant`),
  /** On a viewer, the id of one of these lets them in on what its members share. */
  membership: words('group team org organization organisation company workspace partner'),
  /** The same, for a boolean or a date: `isAdmin`, `bannedUntil`. */
  standing: words(`
    admin administrator superadmin superuser root sudo staff moderator mod manager editor premium pro vip paid
    verified certified confirmed approved activated active banned ban suspended blocked locked lock disabled trial`),
  /** Last words that leave a privilege what it is: `roleIds`, `planExpiresAt`. */
  detail: words(
    'id name type level status at on until since date expire expiry end amount remaining left user',
  ),
  /** A privilege's word after one of these means something else: `jobRole`, `mealPlan`. */
  everyday: words(`
    job work project search desired preferred target meal diet workout training study lesson travel business
    push newsletter notification email mail calendar photo film life last show hide notify location camera cookie`),
  /** An enum that has one of these values ranks its viewers, whatever its name. */
  rank: words('admin administrator superadmin superuser moderator staff banned suspended blocked'),

  /** Needed only to take a name such as `publickey` apart. */
  other: words(
    'token key nonce code link pin pass is has can two factor one seed phrase connection answer customer data',
  ),
} as const;
