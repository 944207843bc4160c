//go:build !purego

#include "textflag.h"

#define LOG(k) (32*k)(DX)
#define EXP(k) (32*(7+k))(DX)
#define NO_SIGN (32*17)(DX)
#define CARRY (32*18)(DX)
#define MANTISSA (32*19)(DX)
#define ROOT_HALF (32*20)(DX)
#define TWO_52 (32*21)(DX)
#define BIASED (32*22)(DX)
#define INFINITY (32*23)(DX)
#define LEAST (32*24)(DX)
#define MOST (32*25)(DX)

// LOG2 turns Y0 into its logarithm to base 2 in Y2, ignoring the sign. It needs 0 in
// Y11 and 1 in Y12. With x = 2^e·m, m from √½ to √2 and s = (m−1)/(m+1), the
// logarithm is e + s·series(s²). The last four lines make it infinite at 0 and +Inf.
#define LOG2 \
	VANDPD      NO_SIGN, Y0, Y0;      \
	VPADDQ      CARRY, Y0, Y1;        \
	VPSRLQ      $52, Y1, Y2;          \
	VPOR        TWO_52, Y2, Y2;       \
	VSUBPD      BIASED, Y2, Y2;       \
	VPAND       MANTISSA, Y1, Y1;     \
	VPADDQ      ROOT_HALF, Y1, Y1;    \
	VSUBPD      Y12, Y1, Y3;          \
	VADDPD      Y12, Y1, Y1;          \
	VDIVPD      Y1, Y3, Y3;           \
	VMULPD      Y3, Y3, Y4;           \
	VMOVUPD     LOG(6), Y5;           \
	VFMADD213PD LOG(5), Y4, Y5;       \
	VFMADD213PD LOG(4), Y4, Y5;       \
	VFMADD213PD LOG(3), Y4, Y5;       \
	VFMADD213PD LOG(2), Y4, Y5;       \
	VFMADD213PD LOG(1), Y4, Y5;       \
	VFMADD213PD LOG(0), Y4, Y5;       \
	VFMADD231PD Y5, Y3, Y2;           \
	VCMPPD      $0, Y11, Y0, Y6;      \
	VCMPPD      $0, INFINITY, Y0, Y7; \
	VORPD       Y7, Y6, Y6;           \
	VANDPD      INFINITY, Y6, Y6;     \
	VFMADD231PD Y6, Y2, Y2

// EXP2 splits 2^Y0 into a whole power of two in Y1 and the rest in Y5. It needs 1 in
// Y12. A NaN counts as −Inf.
#define EXP2 \
	VMAXPD      LEAST, Y0, Y0;  \
	VMINPD      MOST, Y0, Y0;   \
	VADDPD      BIASED, Y0, Y1; \
	VSUBPD      BIASED, Y1, Y2; \
	VSUBPD      Y2, Y0, Y0;     \
	VPSLLQ      $52, Y1, Y1;    \
	VMOVUPD     EXP(9), Y5;     \
	VFMADD213PD EXP(8), Y0, Y5; \
	VFMADD213PD EXP(7), Y0, Y5; \
	VFMADD213PD EXP(6), Y0, Y5; \
	VFMADD213PD EXP(5), Y0, Y5; \
	VFMADD213PD EXP(4), Y0, Y5; \
	VFMADD213PD EXP(3), Y0, Y5; \
	VFMADD213PD EXP(2), Y0, Y5; \
	VFMADD213PD EXP(1), Y0, Y5; \
	VFMADD213PD Y12, Y0, Y5

// NEXT ends a loop over CX numbers, four at a time.
#define NEXT(label) \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JLT  label;  \
	VZEROUPPER;  \
	RET

// THREE loads the arguments of a kernel that makes out from two vectors.
#define THREE \
	MOVQ   out+0(FP), DI; \
	MOVQ   a+8(FP), SI;   \
	MOVQ   b+16(FP), R8;  \
	MOVQ   n+24(FP), CX;  \
	VXORPD Y11, Y11, Y11; \
	XORQ   AX, AX

// MASKED applies an operation to a and b, and leaves 0 in Y0 wherever a is 0.
#define MASKED(operation) \
	VMOVUPD   (SI)(AX*8), Y0;     \
	VCMPPD    $4, Y11, Y0, Y1;    \
	operation (R8)(AX*8), Y0, Y0; \
	VANDPD    Y1, Y0, Y0

// powerKernel sets out to offset + scale·2^(exponent·log2|x|). Logarithms and
// exponentials have a loop each, over blocks of 64 numbers: one long chain of
// dependent steps would leave the processor idle.
TEXT ·powerKernel(SB), NOSPLIT, $512-56
	MOVQ         out+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD offset+24(FP), Y10
	VBROADCASTSD scale+32(FP), Y13
	VBROADCASTSD exponent+40(FP), Y14
	MOVQ         series+48(FP), DX
	VMOVUPD      EXP(0), Y12
	VXORPD       Y11, Y11, Y11

block:
	MOVQ    $64, BX
	CMPQ    CX, BX
	CMOVQLT CX, BX
	XORQ    AX, AX

logarithms:
	VMOVUPD (SI)(AX*8), Y0
	LOG2
	VMULPD  Y14, Y2, Y2
	VMOVUPD Y2, (SP)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, BX
	JLT     logarithms
	XORQ    AX, AX

exponentials:
	VMOVUPD     (SP)(AX*8), Y0
	EXP2
	VMULPD      Y13, Y1, Y1
	VFMADD213PD Y10, Y1, Y5
	VMOVUPD     Y5, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, BX
	JLT         exponentials

	LEAQ (SI)(BX*8), SI
	LEAQ (DI)(BX*8), DI
	SUBQ BX, CX
	JGT  block
	VZEROUPPER
	RET

// logKernel sets out to offset + scale·log2|x|.
TEXT ·logKernel(SB), NOSPLIT, $0-48
	MOVQ         out+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD offset+24(FP), Y10
	VBROADCASTSD scale+32(FP), Y13
	MOVQ         series+40(FP), DX
	VMOVUPD      EXP(0), Y12
	VXORPD       Y11, Y11, Y11
	XORQ         AX, AX

next:
	VMOVUPD     (SI)(AX*8), Y0
	LOG2
	VFMADD213PD Y10, Y13, Y2
	VMOVUPD     Y2, (DI)(AX*8)
	NEXT(next)

// expKernel sets out to 2^(scale·(x − y)).
TEXT ·expKernel(SB), NOSPLIT, $0-48
	MOVQ         out+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         ys+16(FP), R8
	MOVQ         n+24(FP), CX
	VBROADCASTSD scale+32(FP), Y13
	MOVQ         series+40(FP), DX
	VMOVUPD      EXP(0), Y12
	XORQ         AX, AX

next:
	VMOVUPD (SI)(AX*8), Y0
	VSUBPD  (R8)(AX*8), Y0, Y0
	VMULPD  Y13, Y0, Y0
	EXP2
	VMULPD  Y1, Y5, Y5
	VMOVUPD Y5, (DI)(AX*8)
	NEXT(next)

TEXT ·affineKernel(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD offset+24(FP), Y1
	VBROADCASTSD scale+32(FP), Y2
	XORQ         AX, AX

next:
	VMULPD  (SI)(AX*8), Y2, Y0
	VADDPD  Y1, Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·addScaledKernel(SB), NOSPLIT, $0-32
	MOVQ         sum+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD scale+24(FP), Y2
	XORQ         AX, AX

next:
	VMOVUPD     (DI)(AX*8), Y0
	VFMADD231PD (SI)(AX*8), Y2, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·productKernel(SB), NOSPLIT, $0-32
	THREE

next:
	MASKED(VMULPD)
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·addProductKernel(SB), NOSPLIT, $0-32
	THREE

next:
	MASKED(VMULPD)
	VADDPD  (DI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·quotientKernel(SB), NOSPLIT, $0-32
	THREE

next:
	MASKED(VDIVPD)
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·maxKernel(SB), NOSPLIT, $0-32
	THREE

next:
	VMOVUPD (SI)(AX*8), Y0
	VMAXPD  (R8)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·dotKernel(SB), NOSPLIT, $0-32
	THREE
	VXORPD Y2, Y2, Y2

next:
	MASKED(VMULPD)
	VADDPD  Y0, Y2, Y2
	VMOVUPD Y2, (DI)
	NEXT(next)

TEXT ·clampKernel(SB), NOSPLIT, $0-32
	MOVQ         xs+0(FP), DI
	MOVQ         n+8(FP), CX
	VBROADCASTSD low+16(FP), Y1
	VBROADCASTSD high+24(FP), Y2
	XORQ         AX, AX

next:
	VMAXPD  (DI)(AX*8), Y1, Y0
	VMINPD  Y0, Y2, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·blendKernel(SB), NOSPLIT, $0-56
	MOVQ         out+0(FP), DI
	MOVQ         a+8(FP), R8
	MOVQ         b+16(FP), R9
	MOVQ         c+24(FP), R10
	MOVQ         d+32(FP), R11
	MOVQ         n+40(FP), CX
	MOVQ         weights+48(FP), DX
	VBROADCASTSD (DX), Y4
	VBROADCASTSD 8(DX), Y5
	VBROADCASTSD 16(DX), Y6
	VBROADCASTSD 24(DX), Y7
	XORQ         AX, AX

next:
	VMULPD      (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y5, Y0
	VFMADD231PD (R10)(AX*8), Y6, Y0
	VFMADD231PD (R11)(AX*8), Y7, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	NEXT(next)

TEXT ·pairKernel(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         a+8(FP), R8
	MOVQ         b+16(FP), R9
	MOVQ         n+24(FP), CX
	MOVQ         weights+32(FP), DX
	VBROADCASTSD (DX), Y4
	VBROADCASTSD 8(DX), Y5
	XORQ         AX, AX

next:
	VMULPD      (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y5, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	NEXT(next)

// PAIRS loads two neighbours at each of the offsets in R10 to R13, and leaves the
// first of each in Y2 and the second in Y3.
#define PAIRS(base, size, skip) \
	VMOVUPD     skip(base)(R10*size), X0;         \
	VMOVUPD     skip(base)(R11*size), X1;         \
	VINSERTF128 $1, skip(base)(R12*size), Y0, Y0; \
	VINSERTF128 $1, skip(base)(R13*size), Y1, Y1; \
	VUNPCKLPD   Y1, Y0, Y2;                       \
	VUNPCKHPD   Y1, Y0, Y3

TEXT ·readKernel(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ from+8(FP), R8
	MOVQ cells+16(FP), BX
	MOVQ shares+24(FP), DX
	MOVQ n+32(FP), CX
	XORQ AX, AX

next:
	MOVL        (BX)(AX*4), R10
	MOVL        4(BX)(AX*4), R11
	MOVL        8(BX)(AX*4), R12
	MOVL        12(BX)(AX*4), R13
	PAIRS(R8, 8, 0)
	VSUBPD      Y2, Y3, Y3
	VFMADD231PD (DX)(AX*8), Y3, Y2
	VMOVUPD     Y2, (DI)(AX*8)
	NEXT(next)

TEXT ·betterKernel(SB), NOSPLIT, $0-56
	MOVQ         first+0(FP), DI
	MOVQ         second+8(FP), SI
	MOVQ         fromFirst+16(FP), R8
	MOVQ         fromSecond+24(FP), R9
	MOVQ         cells+32(FP), BX
	MOVQ         shares+40(FP), DX
	MOVQ         n+48(FP), CX
	VXORPD       Y11, Y11, Y11
	MOVQ         $0x3fe0000000000000, AX // one half
	VMOVQ        AX, X12
	VBROADCASTSD X12, Y12
	XORQ         AX, AX

next:
	MOVL    (BX)(AX*4), R10
	MOVL    4(BX)(AX*4), R11
	MOVL    8(BX)(AX*4), R12
	MOVL    12(BX)(AX*4), R13
	VMOVUPD (DX)(AX*8), Y4

	// Y6 marks where the first value read is higher and the share is not negative.
	PAIRS(R8, 8, 0)
	VSUBPD      Y2, Y3, Y3
	VFMADD231PD Y4, Y3, Y2
	VMOVUPD     (DI)(AX*8), Y5
	VCMPPD      $1, Y2, Y5, Y6
	VCMPPD      $2, Y4, Y11, Y7
	VANDPD      Y7, Y6, Y6
	VBLENDVPD   Y6, Y2, Y5, Y5
	VMOVUPD     Y5, (DI)(AX*8)

	PAIRS(R9, 8, 0)
	VMINPD      Y2, Y3, Y7
	VMULPD      Y12, Y7, Y7
	VMAXPD      Y11, Y7, Y7
	VSUBPD      Y2, Y3, Y3
	VFMADD231PD Y4, Y3, Y2
	VMAXPD      Y7, Y2, Y2
	VMOVUPD     (SI)(AX*8), Y5
	VBLENDVPD   Y6, Y2, Y5, Y5
	VMOVUPD     Y5, (SI)(AX*8)
	NEXT(next)

// KNOT turns the bucket at a place in cells into the offset of its knot.
#define KNOT(skip, register) \
	MOVL skip(BX)(AX*4), register;   \
	MOVL (R8)(register*4), register; \
	SHLQ $5, register

TEXT ·locateKernel(SB), NOSPLIT, $0-88
	MOVQ         xs+0(FP), SI
	MOVQ         cells+8(FP), BX
	MOVQ         shares+16(FP), DX
	MOVQ         n+24(FP), CX
	MOVQ         buckets+32(FP), R8
	MOVQ         knots+40(FP), R9
	MOVQ         shift+48(FP), AX
	VMOVQ        AX, X8
	VBROADCASTSD offset+56(FP), Y9
	VBROADCASTSD pad+64(FP), Y10
	VBROADCASTSD top+72(FP), Y12
	VBROADCASTSD lastCell+80(FP), Y13
	VXORPD       Y11, Y11, Y11
	VPSRLQ       X8, Y10, Y14
	XORQ         AX, AX

	// First cells takes each point's bucket. A NaN counts as 0, here and below, so
	// no index can leave its table.
bucket:
	VMOVUPD      (SI)(AX*8), Y0
	VSUBPD       Y9, Y0, Y0
	VMAXPD       Y11, Y0, Y0
	VMINPD       Y12, Y0, Y0
	VADDPD       Y10, Y0, Y0
	VPSRLQ       X8, Y0, Y0
	VPSUBQ       Y14, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VSHUFPS      $0x88, X1, X0, X0
	VMOVUPS      X0, (BX)(AX*4)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          bucket
	XORQ         AX, AX

place:
	KNOT(0, R10)
	KNOT(4, R11)
	KNOT(8, R12)
	KNOT(12, R13)

	// Y4 is the distance from the knot, and Y3 the place as cell plus share.
	PAIRS(R9, 1, 0)
	VMOVUPD     (SI)(AX*8), Y4
	VSUBPD      Y9, Y4, Y4
	VSUBPD      Y2, Y4, Y4
	VMOVAPD     Y3, Y5
	PAIRS(R9, 1, 16)
	VBLENDVPD   Y4, Y5, Y2, Y2
	VFMADD231PD Y4, Y2, Y3
	VMAXPD      Y11, Y3, Y0
	VMINPD      Y13, Y0, Y0
	VROUNDPD    $9, Y0, Y0
	VSUBPD      Y0, Y3, Y3
	VMOVUPD     Y3, (DX)(AX*8)
	VCVTTPD2DQY Y0, X0
	VMOVUPS     X0, (BX)(AX*4)
	NEXT(place)
