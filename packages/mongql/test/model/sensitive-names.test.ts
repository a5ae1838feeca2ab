import { describe, expect, test } from 'vitest';
import { isPrivilegeName, secrecyOfName, type Content } from '../../src/introspect/sensitive/judge-name.js';

/** `a.b` is `b` under an object `a`, and `b:number` is no text. */
function parse(entry: string) {
  const [path = '', content = 'text'] = entry.split(':');
  const [name = '', parent] = path.split('.').reverse();
  return { name, parent, content: content as Content };
}

const entries = (list: string) => list.trim().split(/\s+/);
const secrecy = (entry: string) => {
  const { name, parent, content } = parse(entry);
  return secrecyOfName(name, content, { parent }) ?? 'none';
};
const privilege = (entry: string) => isPrivilegeName(parse(entry).name, parse(entry).content);

describe('secrets', () => {
  test.each(
    Object.entries({
      password:
        'password passwd pwd PASSWORD local.password passwordConfirm confirm_password smtpPass pass senha',
      credential: `
        passwordHash password_hash PASSWORD_HASH passwordhash hashedPassword hashed_password encryptedPassword
        passwordDigest passwordHistory oldPasswords passwordHint salt passwordSalt
        apiKey api_key APIKey apikey apiKeys apiKeyHash privateKey secretKey accessKey encryptedKey shopKey access_token_key keyMaterial
        secret clientSecret client_secret webhookSecret twoFactorSecret totpSecret secretAnswer securityAnswer
        otp OTPs hashedOtp otpCode otpAuthUrl otp:number emailOtp:number
        resetToken reset_token resetPasswordToken passwordResetToken resetPasswordLink refreshTokens accesstoken
        oauth.accessToken emailVerificationToken fcmToken slackToken tokenHash tokenReset reset.token github.token
        twoFactorCode two_factor_codes 2faCode mfaCode recoveryCodes backupCodes verificationCode:number
        twoFactor.code otp.code:number resetHash magicLink credentials jwt mnemonic transactionPin:number`,
      suspect:
        'token tokens hash key keys tokens.token tokenValue providerData:json oauth:json linkedin:json nonce encryptedResult',
      none: `
        publicKey public_key publickey publishableKey sortKey foreignKey keyword keyboard monkey turnkey s3Key
        secretary hashtag hashtags contentHash commitHash txHash passport passenger compass boardingPass saltLevel
        tokenCount tokenType tokenSymbol tokenAddress nextPageToken designTokens tokens:number inputTokens:number
        salt:number secret:flag isSecret:flag hasPassword:flag passwordChangedAt:date resetTokenExpires:number
        otpAttempts:number otpExpiry passwordStrength passwordPolicy secretQuestion apiKeyName accessKeyId
        credentialId code country.code zipCode pincode postalCode couponCode phoneCode referralCode link
        password:choice tokens:reference footprint basalt authorName oauth linkedin
        valueKey textKey authErrorCode accessPointTypeCode leaseToken encryptedBy value material`,
    }),
  )('%s', (kind, list) => {
    const wrong = entries(list).filter((entry) => secrecy(entry) !== kind);
    expect(wrong.map((entry) => `${entry} is ${secrecy(entry)}`)).toEqual([]);
  });

  test("a document's own code is judged by its resource, and its token is not", () => {
    expect(secrecyOfName('code', 'number', { resource: 'Otp' })).toBe('credential');
    expect(secrecyOfName('code', 'text', { resource: 'PasswordReset' })).toBe('credential');
    expect(secrecyOfName('code', 'text', { resource: 'Coupon' })).toBeUndefined();
    expect(secrecyOfName('token', 'text', { resource: 'Session' })).toBe('suspect');
  });

  test.each([
    ['ApiKey', 'credential'],
    ['Password', 'credential'],
    ['Token', 'suspect'],
    ['PluginAuth', 'suspect'],
    ['Setting', undefined],
    ['DesignToken', undefined],
  ])('the value of a %s is %s', (resource, kind) => {
    expect(secrecyOfName('value', 'text', { resource })).toBe(kind);
  });
});

test('privileges', () => {
  const are = `
    role roles role:reference roleId user_role ROLE permissions isAdmin:flag is_admin:flag isadmin:flag admin:flag
    superUser:flag isStaff:flag emailVerified:flag email_verified:date isEmailVerified:flag verifiedAt:date
    banned:flag bannedUntil:date isBlocked:flag lockUntil:number isActive:flag canPublish:flag
    plan planId subscriptionPlan credits:number balance:number accessLevel:number userType stripeCustomerId
    groups tenantId organization:reference teamIds company_id company:number
    user_scopes security_level:number app_metadata:json certified:flag`;
  const areNot = `
    name email jobRole mealPlan planet creditCard adminNotes blockedUsers:reference blocked:reference manager:reference
    lastActive:date lastActiveAt:date notificationsDisabled:flag pushSubscription:json newsletterSubscription:flag
    banner profile enrolled:flag status type canvas company organizationName bloodGroup ageGroup:choice ageGroup:number searchScope user_metadata:json`;
  expect(entries(are).filter((entry) => !privilege(entry))).toEqual([]);
  expect(entries(areNot).filter(privilege)).toEqual([]);
});
