if(NOT TARGET shoal_bench)
  return()
endif()

# One pass of the smallest benchmarks. They check their answers; nothing here looks at a time.
add_test(NAME bench COMMAND shoal_bench --benchmark_min_time=0
  "--benchmark_filter=/d:2/n:50/|/d:30/|argmin/n:128/|rank/n:128/")
