// g++ -O3 -shared -fPIC -o std_sort.so std_sort.cpp
#include <algorithm>
#include <cstddef>
#include <cstdint>

extern "C" void missfit_sort(std::uint32_t* keys, std::size_t n) {
    std::sort(keys, keys + n);
}
