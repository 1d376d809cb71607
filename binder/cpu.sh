# Sourced by postBuild and start. Numba keeps compiled code for one CPU model, and the image is
# built on one machine and run on others, so both name the same portable model.
# A CPU that lacks these instructions compiles its own code on first use.
if grep -qw avx2 /proc/cpuinfo && grep -qw fma /proc/cpuinfo && grep -qw bmi2 /proc/cpuinfo; then
    export NUMBA_CPU_NAME=x86-64-v3
    export NUMBA_CPU_FEATURES=+avx,+avx2,+fma
fi

# OpenBLAS would start a thread for every core of the host, whatever the container's quota.
export OPENBLAS_NUM_THREADS=1
