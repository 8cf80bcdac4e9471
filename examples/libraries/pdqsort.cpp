// Orson Peters' pdqsort, from Debian's pdqsort-dev:
// g++ -O3 -shared -fPIC -o pdqsort.so pdqsort.cpp
#include <cstddef>
#include <cstdint>
#include <pdqsort.h>

extern "C" void missfit_sort(std::uint32_t* keys, std::size_t n) {
    pdqsort(keys, keys + n);
}
