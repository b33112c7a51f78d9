// Package decimal reads numbers from text quickly, for the files that hold millions.
package decimal

import (
	"encoding/binary"
	"math"
	"math/bits"
)

const maxExactDigits = 19 // that always fit a uint64

// A divisor is a power of five, shifted until its top bit is set.
type divisor struct {
	value, reciprocal uint64 // the second is 2¹²⁷/value, rounded down
	shift             int
}

var powersOfFive = func() (powers [28]divisor) {
	power := uint64(1)
	for i := range powers {
		shift := bits.LeadingZeros64(power)
		reciprocal, _ := bits.Div64(1<<63-1, math.MaxUint64, power<<shift)
		powers[i] = divisor{power << shift, reciprocal, shift}
		power *= 5
	}
	return powers
}()

// ParseCommon reads the numbers that programs mostly write, such as -0.25
// and 2.5e-01, to the same bits as strconv.ParseFloat in a fraction of its time.
// It declines the rest: many digits, large exponents and any other spelling.
func ParseCommon(s []byte, mark byte) (float64, bool) {
	if value, length := ParseStart(s, mark); length > 0 && length == len(s) {
		return value, true
	}
	return 0, false
}

// ParseStart is ParseCommon for a number that other text may follow. It returns the number's length, or 0 if it declines.
func ParseStart(s []byte, mark byte) (value float64, length int) {
	sign := 0
	if len(s) > 0 && s[0] == '-' {
		sign = 1
	}
	mantissa, at := uint64(0), sign
	for ; at < len(s) && s[at]-'0' <= 9; at++ {
		mantissa = 10*mantissa + uint64(s[at]-'0')
	}
	digits, decimals := at-sign, 0
	if at < len(s) && s[at] == mark {
		mantissa, decimals = appendDigits(mantissa, s[at+1:])
		at += 1 + decimals
	}
	if digits == 0 || digits+decimals > maxExactDigits && significant(s[sign:at], mark) > maxExactDigits {
		return 0, 0
	}
	if at < len(s) && s[at]|0x20 == 'e' { // in either case
		exponent, length := parseExponent(s[at+1:])
		if length == 0 {
			return 0, 0
		}
		decimals, at = decimals-exponent, at+1+length
	}
	if decimals < 0 || decimals >= len(powersOfFive) {
		return 0, 0
	}
	return math.Float64frombits(uint64(sign)<<63 | math.Float64bits(divideByPowerOfTen(mantissa, decimals))), at
}

// significant counts the digits of a number from the first that is not 0.
func significant(number []byte, mark byte) (count int) {
	for _, b := range number {
		if b != mark && (count > 0 || b != '0') {
			count++
		}
	}
	return count
}

// parseExponent reads what follows an e, such as -01 or 2. Its length is 0 if that is no short exponent.
func parseExponent(s []byte) (exponent, length int) {
	const mostDigits = 3
	sign := 1
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		length = 1
		if s[0] == '-' {
			sign = -1
		}
	}
	size, digits := appendDigits(0, s[length:])
	if digits < 1 || digits > mostDigits {
		return 0, 0
	}
	return sign * int(size), length + digits
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// appendDigits extends value by the digits that s starts with, and counts them. It takes
// eight bytes at a time while it can, with no branch on how many of them are digits.
func appendDigits(value uint64, s []byte) (uint64, int) {
	const eachByte = 0x0101010101010101
	count := 0
	for ; count+8 <= len(s); count += 8 {
		digits := binary.LittleEndian.Uint64(s[count:]) ^ '0'*eachByte
		if over9 := (digits | (digits + 6*eachByte)) & (0xf0 * eachByte); over9 != 0 {
			n := bits.TrailingZeros64(over9) / 8
			return powersOfTen[n]*value + eightDigits(digits<<(64-8*n)), count + n
		}
		value = 1e8*value + eightDigits(digits)
	}
	for ; count < len(s) && s[count]-'0' <= 9; count++ {
		value = 10*value + uint64(s[count]-'0')
	}
	return value, count
}

// eightDigits reads the bytes of a word, lowest first, as digits. It joins neighbours into pairs, and those into fours.
func eightDigits(digits uint64) uint64 {
	pairs := (10*digits + digits>>8) & 0x00ff00ff00ff00ff
	fours := (100*pairs + pairs>>16) & 0x0000ffff0000ffff
	return (10000*fours + fours>>32) & 0xffffffff
}

// divideByPowerOfTen returns m/10ᵏ = m/5ᵏ · 2⁻ᵏ, correctly rounded. The integer quotient has at least 62 bits, of which the
// conversion to float64 rounds off 9 or more. A product with the reciprocal is less than 2 too low, which cannot change
// that rounding unless its last 8 bits are nearly all alike. Then it divides, and the last bit records any remainder.
func divideByPowerOfTen(m uint64, k int) float64 {
	d, shift := &powersOfFive[k], bits.LeadingZeros64(m)
	m <<= shift & 63
	quotient, _ := bits.Mul64(m, d.reciprocal)
	quotient >>= 1
	if (quotient+1)&0xff <= 1 {
		var remainder uint64
		quotient, remainder = bits.Div64(m>>2, m<<62, d.value)
		quotient |= min(remainder, 1)
	}
	const exponentBias, fractionBits = 1023, 52 // of a float64
	exponent := d.shift - shift - k - 62        // the quotient is 2⁶² times that of the shifted numbers
	return float64(int64(quotient)) * math.Float64frombits(uint64(exponentBias+exponent)<<fractionBits)
}
