package numeric

import "math/rand/v2"

// Stream returns the random numbers that belong to a seed and a path of
// indices, such as a replication and a household. Giving each unit of work its
// own stream makes results independent of the number of workers.
func Stream(seed uint64, path ...int) *rand.Rand {
	source := new(rand.PCG)
	Reseed(source, seed, path...)
	return rand.New(source)
}

// Reseed moves source to the start of a [Stream] without allocating.
func Reseed(source *rand.PCG, seed uint64, path ...int) {
	state := scramble(seed)
	for _, index := range path {
		state = scramble(scramble(state) + uint64(index))
	}
	source.Seed(state, scramble(state))
}

// scramble is one step of SplitMix64, which sends neighbouring inputs far apart.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
