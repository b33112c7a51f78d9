package delimited

import (
	"math"
	"math/bits"
)

const maxExactDigits = 19 // that always fit a uint64

var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// parseCommonFloat reads the numbers that programs mostly write, such as -0.25
// and 2.5e-01, to the same bits as strconv.ParseFloat in a fraction of its time.
// It declines the rest: many digits, large exponents and any other spelling.
func parseCommonFloat(s []byte, mark byte) (float64, bool) {
	var signBit uint64
	if len(s) > 0 && s[0] == '-' {
		signBit = 1
	}
	s = s[signBit:]
	mantissa, digits := appendDigits(0, s)
	s = s[digits:]
	significant, decimals := digits, 0
	if len(s) > 0 && s[0] == mark {
		if digits == 1 && mantissa == 0 {
			significant = 0
		}
		mantissa, decimals = appendDigits(mantissa, s[1:])
		s = s[1+decimals:]
	}
	if digits == 0 || significant+decimals > maxExactDigits {
		return 0, false
	}
	if len(s) == len("e-01") && (s[0] == 'e' || s[0] == 'E') {
		switch exponent, n := appendDigits(0, s[2:]); {
		case n == 2 && s[1] == '-':
			s, decimals = nil, decimals+int(exponent)
		case n == 2 && s[1] == '+':
			s, decimals = nil, decimals-int(exponent)
		}
	}
	if len(s) > 0 || decimals < 0 || decimals >= len(powersOfFive) {
		return 0, false
	}
	return math.Float64frombits(signBit<<63 | math.Float64bits(divideByPowerOfTen(mantissa, decimals))), true
}

// appendDigits extends value by the digits that s starts with, and counts them.
func appendDigits(value uint64, s []byte) (uint64, int) {
	for i, b := range s {
		if b -= '0'; b > 9 {
			return value, i
		}
		value = 10*value + uint64(b)
	}
	return value, len(s)
}

// divideByPowerOfTen returns m/10ᵏ = m/5ᵏ · 2⁻ᵏ, correctly rounded. The integer
// quotient has at least 62 bits and its last records any remainder, so the
// conversion to float64 is the only rounding.
func divideByPowerOfTen(m uint64, k int) float64 {
	mShift, dShift := bits.LeadingZeros64(m), bits.LeadingZeros64(powersOfFive[k])
	m <<= mShift
	quotient, remainder := bits.Div64(m>>2, m<<62, powersOfFive[k]<<dShift)
	powerOfTwo := math.Float64frombits(uint64(1023-62-mShift+dShift-k) << 52)
	return float64(int64(quotient|min(remainder, 1))) * powerOfTwo
}
