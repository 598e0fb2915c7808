# Instruments all that is built for libFuzzer.
set(REPRISE_TESTS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -gline-tables-only")

# An enumeration from a capture may hold any value. Following comparisons would only guide mutations that we do not use.
set(sanitizers -fsanitize=address,undefined -fno-sanitize=enum,function,vptr -fno-sanitize-recover=all)
add_compile_options(${sanitizers} -fsanitize-coverage=inline-8bit-counters,pc-table -D_GLIBCXX_ASSERTIONS)
add_link_options(${sanitizers})
