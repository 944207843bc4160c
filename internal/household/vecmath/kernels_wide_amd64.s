//go:build !purego

#include "textflag.h"

// These kernels use AVX-512, and take any length from 1. BX counts the numbers that
// are left, AX those that are done, and K1 marks the lanes in use.
#define LOOP \
	KXNORW K1, K1, K1; \
	XORQ   AX, AX;     \
next:                      \
	CMPQ   BX, $8;     \
	JGE    whole;      \
	MOVQ   BX, CX;     \
	MOVL   $1, R13;    \
	SHLL   CX, R13;    \
	DECL   R13;        \
	KMOVW  R13, K1;    \
whole:

// STORE writes a register to out and ends the loop.
#define STORE(register) \
	VMOVUPD register, K1, (DI)(AX*8); \
	ADDQ    $8, AX;                   \
	SUBQ    $8, BX;                   \
	JGT     next;                     \
	VZEROUPPER;                       \
	RET

// TWO starts a loop with a in Z0 and b in Z1. K2 marks where a is not 0.
#define TWO \
	MOVQ      out+0(FP), DI;       \
	MOVQ      a+8(FP), SI;         \
	MOVQ      b+16(FP), R8;        \
	MOVQ      n+24(FP), BX;        \
	VPXORQ    Z15, Z15, Z15;       \
	LOOP;                          \
	VMOVUPD.Z (SI)(AX*8), K1, Z0;  \
	VMOVUPD.Z (R8)(AX*8), K1, Z1;  \
	VCMPPD    $4, Z15, Z0, K2

// EXPTABLES loads what EXP2 needs, from DX, with the scale in Z13.
#define EXPTABLES \
	VMULPD       256(DX), Z13, Z20; \
	VMULPD       320(DX), Z13, Z21; \
	VBROADCASTSD 440(DX), Z7;       \
	VBROADCASTSD 448(DX), Z8;       \
	VBROADCASTSD 456(DX), Z9;       \
	VBROADCASTSD 464(DX), Z10;      \
	VBROADCASTSD 472(DX), Z11;      \
	VBROADCASTSD 480(DX), Z12;      \
	VBROADCASTSD 488(DX), Z29

// EXP2 sets Z4 to scale·2^Z1. With Z1 = k/16 + f, it takes 2^(k/16) from a table, by
// the low bits that adding Z29 leaves, and 2^f from its series.
#define EXP2 \
	VREDUCEPD   $0x48, Z1, Z0; \
	VADDPD      Z29, Z1, Z2;   \
	VSUBPD      Z0, Z1, Z1;    \
	VPERMI2PD   Z21, Z20, Z2;  \
	VMOVAPD     Z12, Z4;       \
	VFMADD213PD Z11, Z0, Z4;   \
	VFMADD213PD Z10, Z0, Z4;   \
	VFMADD213PD Z9, Z0, Z4;    \
	VFMADD213PD Z8, Z0, Z4;    \
	VFMADD213PD Z7, Z0, Z4;    \
	VMULPD      Z2, Z4, Z4;    \
	VSCALEFPD   Z1, Z4, Z4

// WINDOW starts a loop over places, with cells at R11 and shares at DX. It leaves the
// shares in Z7. If all eight cells lie in the 16 numbers from R10 on, as they nearly
// always do, Z1 and Z2 index their two ends there. Otherwise it goes to scattered.
#define WINDOW \
	SUBQ         $16, R12;             \
	MOVQ         $1, AX;               \
	VPBROADCASTQ AX, Z13;              \
	MOVQ         $14, AX;              \
	VPBROADCASTQ AX, Z14;              \
	LOOP;                              \
	VMOVUPD.Z    (DX)(AX*8), K1, Z7;   \
	VPMOVZXDQ.Z  (R11)(AX*4), K1, Z0;  \
	MOVL         (R11)(AX*4), R10;     \
	CMPQ         R10, R12;             \
	CMOVQGT      R12, R10;             \
	VPBROADCASTQ R10, Z1;              \
	VPSUBQ.Z     Z1, Z0, K1, Z1;       \
	VPCMPUQ      $6, Z14, Z1, K2;      \
	KORTESTB     K2, K2;               \
	JNE          scattered;            \
	VPADDQ       Z13, Z1, Z2

// NEAR and FAR both load the two ends of each cell of a row.
#define NEAR(row, low, high) \
	VMOVUPD   (row)(R10*8), low;   \
	VMOVUPD   64(row)(R10*8), Z8;  \
	VMOVAPD   low, high;           \
	VPERMT2PD Z8, Z1, low;         \
	VPERMT2PD Z8, Z2, high

#define FAR(row, low, high) \
	KXNORW     K3, K3, K3;            \
	VGATHERQPD (row)(Z0*8), K3, low;  \
	KXNORW     K3, K3, K3;            \
	VGATHERQPD 8(row)(Z0*8), K3, high

// widePowerKernel holds tables of 16 numbers in registers, and treats 0 and +Inf by itself.
TEXT ·widePowerKernel(SB), NOSPLIT, $0-56
	MOVQ         out+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         n+16(FP), BX
	VBROADCASTSD offset+24(FP), Z30
	VBROADCASTSD scale+32(FP), Z13
	VBROADCASTSD exponent+40(FP), Z14
	MOVQ         tables+48(FP), DX
	VMOVUPD      (DX), Z16            // 1/knot
	VMOVUPD      64(DX), Z17
	VMOVUPD      128(DX), Z18         // log2 knot
	VMOVUPD      192(DX), Z19
	VBROADCASTSD 384(DX), Z22         // the series of log2(1+r)/r
	VBROADCASTSD 392(DX), Z23
	VBROADCASTSD 400(DX), Z24
	VBROADCASTSD 408(DX), Z25
	VBROADCASTSD 416(DX), Z26
	VBROADCASTSD 424(DX), Z27
	VBROADCASTSD 432(DX), Z28
	EXPTABLES
	LOOP

	// x = 2^e·knot·(1+r), and Z1 = y = exponent·log2 x.
	VMOVUPD.Z   (SI)(AX*8), K1, Z0
	VGETEXPPD   Z0, Z1
	VGETMANTPD  $4, Z0, Z0
	VPSRLQ      $48, Z0, Z2
	VMOVAPD     Z2, Z3
	VPERMI2PD   Z17, Z16, Z2
	VPERMI2PD   Z19, Z18, Z3
	VFMSUB213PD Z7, Z2, Z0
	VADDPD      Z3, Z1, Z1
	VMOVAPD     Z28, Z4
	VFMADD213PD Z27, Z0, Z4
	VFMADD213PD Z26, Z0, Z4
	VFMADD213PD Z25, Z0, Z4
	VFMADD213PD Z24, Z0, Z4
	VFMADD213PD Z23, Z0, Z4
	VFMADD213PD Z22, Z0, Z4
	VFMADD231PD Z4, Z0, Z1
	VMULPD      Z14, Z1, Z1
	EXP2
	VADDPD      Z30, Z4, Z4
	STORE(Z4)

TEXT ·wideExpKernel(SB), NOSPLIT, $0-48
	MOVQ         out+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         ys+16(FP), R8
	MOVQ         n+24(FP), BX
	VBROADCASTSD scale+32(FP), Z14
	MOVQ         tables+40(FP), DX
	VBROADCASTSD 440(DX), Z13
	MOVQ         $0xc08f400000000000, AX // −1000, at or below which the result is 0
	VPBROADCASTQ AX, Z16
	EXPTABLES
	LOOP
	VMOVUPD.Z    (SI)(AX*8), K1, Z1
	VSUBPD.Z     (R8)(AX*8), Z1, K1, Z1
	VMULPD       Z14, Z1, Z1
	VCMPPD       $1, Z1, Z16, K2
	VMAXPD       Z16, Z1, Z1
	EXP2
	VMOVAPD.Z    Z4, K2, Z4
	STORE(Z4)

TEXT ·wideAffineKernel(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         n+16(FP), BX
	VBROADCASTSD offset+24(FP), Z1
	VBROADCASTSD scale+32(FP), Z2
	LOOP
	VMULPD.Z     (SI)(AX*8), Z2, K1, Z0
	VADDPD       Z1, Z0, Z0
	STORE(Z0)

TEXT ·wideAddScaledKernel(SB), NOSPLIT, $0-32
	MOVQ         sum+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         n+16(FP), BX
	VBROADCASTSD scale+24(FP), Z2
	LOOP
	VMOVUPD.Z    (DI)(AX*8), K1, Z0
	VFMADD231PD  (SI)(AX*8), Z2, K1, Z0
	STORE(Z0)

TEXT ·wideProductKernel(SB), NOSPLIT, $0-32
	TWO
	VMULPD.Z Z1, Z0, K2, Z0
	STORE(Z0)

TEXT ·wideAddProductKernel(SB), NOSPLIT, $0-32
	TWO
	VMOVUPD.Z   (DI)(AX*8), K1, Z2
	VFMADD231PD Z1, Z0, K2, Z2
	STORE(Z2)

TEXT ·wideQuotientKernel(SB), NOSPLIT, $0-32
	TWO
	VDIVPD.Z Z1, Z0, K2, Z0
	STORE(Z0)

TEXT ·wideMaxKernel(SB), NOSPLIT, $0-32
	TWO
	VMAXPD Z1, Z0, Z0
	STORE(Z0)

TEXT ·widePairKernel(SB), NOSPLIT, $0-40
	MOVQ         weights+32(FP), DX
	VBROADCASTSD (DX), Z4
	VBROADCASTSD 8(DX), Z5
	TWO
	VMULPD       Z4, Z0, Z0
	VFMADD231PD  Z5, Z1, Z0
	STORE(Z0)

TEXT ·wideBlendKernel(SB), NOSPLIT, $0-56
	MOVQ         out+0(FP), DI
	MOVQ         a+8(FP), R8
	MOVQ         b+16(FP), R9
	MOVQ         c+24(FP), R10
	MOVQ         d+32(FP), R11
	MOVQ         n+40(FP), BX
	MOVQ         weights+48(FP), DX
	VBROADCASTSD (DX), Z4
	VBROADCASTSD 8(DX), Z5
	VBROADCASTSD 16(DX), Z6
	VBROADCASTSD 24(DX), Z7
	LOOP
	VMULPD.Z     (R8)(AX*8), Z4, K1, Z0
	VFMADD231PD  (R9)(AX*8), Z5, K1, Z0
	VFMADD231PD  (R10)(AX*8), Z6, K1, Z0
	VFMADD231PD  (R11)(AX*8), Z7, K1, Z0
	STORE(Z0)

TEXT ·wideReadKernel(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ from+8(FP), R8
	MOVQ cells+16(FP), R11
	MOVQ shares+24(FP), DX
	MOVQ n+32(FP), BX
	MOVQ points+40(FP), R12
	WINDOW
	NEAR(R8, Z3, Z4)

loaded:
	VSUBPD      Z3, Z4, Z4
	VFMADD231PD Z7, Z4, Z3
	STORE(Z3)

scattered:
	FAR(R8, Z3, Z4)
	JMP loaded

// wideCellsKernel walks up the knots with eight numbers at a time, and counts the knots that each
// passes. It begins in cell R10, and gives up if a number lies below the cell that it has reached.
TEXT ·wideCellsKernel(SB), NOSPLIT, $0-49
	MOVQ         cells+0(FP), DI
	MOVQ         xs+8(FP), SI
	MOVQ         knots+16(FP), R8
	MOVQ         n+24(FP), BX
	MOVQ         first+32(FP), R10
	MOVQ         last+40(FP), R12
	MOVQ         $1, AX
	VPBROADCASTQ AX, Z13
	LOOP
	VMOVUPD.Z    (SI)(AX*8), K1, Z0
	VPBROADCASTQ R10, Z1
	TESTQ        R10, R10
	JEQ          walk
	VCMPPD.BCST  $1, (R8)(R10*8), Z0, K1, K2
	KORTESTW     K2, K2
	JNE          unordered

walk:
	CMPQ        R10, R12
	JGE         found
	VCMPPD.BCST $13, 8(R8)(R10*8), Z0, K1, K2
	KORTESTW    K2, K2
	JEQ         found
	VPADDQ      Z13, Z1, K2, Z1
	INCQ        R10
	JMP         walk

found:
	VPMOVQD Z1, K1, (DI)(AX*4)
	ADDQ    $8, AX
	SUBQ    $8, BX
	JGT     next
	VZEROUPPER
	MOVB    $1, ordered+48(FP)
	RET

unordered:
	VZEROUPPER
	MOVB $0, ordered+48(FP)
	RET

// wideSharesKernel turns each number of out into its share of the way through its cell of knots.
TEXT ·wideSharesKernel(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ DI, DX
	MOVQ knots+8(FP), R8
	MOVQ cells+16(FP), R11
	MOVQ n+24(FP), BX
	MOVQ points+32(FP), R12
	WINDOW
	NEAR(R8, Z3, Z4)

loaded:
	VSUBPD Z3, Z4, Z4
	VSUBPD Z3, Z7, Z7
	VDIVPD Z4, Z7, Z7
	STORE(Z7)

scattered:
	FAR(R8, Z3, Z4)
	JMP loaded

TEXT ·wideBetterKernel(SB), NOSPLIT, $0-64
	MOVQ         first+0(FP), DI
	MOVQ         second+8(FP), SI
	MOVQ         fromFirst+16(FP), R8
	MOVQ         fromSecond+24(FP), R9
	MOVQ         cells+32(FP), R11
	MOVQ         shares+40(FP), DX
	MOVQ         n+48(FP), BX
	MOVQ         points+56(FP), R12
	VPXORQ       Z15, Z15, Z15
	MOVQ         $0x3fe0000000000000, AX // one half
	VPBROADCASTQ AX, Z12
	WINDOW
	NEAR(R8, Z3, Z4)
	NEAR(R9, Z5, Z6)

	// K2 marks where the first value read is higher and the share is not negative.
loaded:
	VSUBPD      Z3, Z4, Z4
	VFMADD231PD Z7, Z4, Z3
	VMOVUPD.Z   (DI)(AX*8), K1, Z9
	VCMPPD      $2, Z7, Z15, K2
	VCMPPD      $1, Z3, Z9, K2, K2
	VMOVAPD     Z3, K2, Z9
	VMINPD      Z5, Z6, Z10
	VMULPD      Z12, Z10, Z10
	VMAXPD      Z15, Z10, Z10
	VSUBPD      Z5, Z6, Z6
	VFMADD231PD Z7, Z6, Z5
	VMOVUPD.Z   (SI)(AX*8), K1, Z11
	VMAXPD      Z10, Z5, K2, Z11
	VMOVUPD     Z11, K1, (SI)(AX*8)
	STORE(Z9)

scattered:
	FAR(R8, Z3, Z4)
	FAR(R9, Z5, Z6)
	JMP loaded
