# Draws the plots of docs/performance.md from the files in the directory `results`.
series(measure, subject) = sprintf( \
    "< awk '$1 == \"%s\" && $2 == \"%s\" && $3 > 0 && $4 > 0 {print $3, $4}' '%s'/*.tsv", \
    measure, subject, results)

set terminal svg size 960,400 font "sans-serif,12" background "white"
set logscale xy
set grid linecolor "gray80"
set style data linespoints
set xlabel "holders"
set key below horizontal maxcols 3 samplen 2 Left reverse
set linetype 1 linecolor "#d55e00" linewidth 3 pointtype 7 pointsize 0.5
set linetype 2 linecolor "#0072b2" linewidth 1.5 pointtype 5 pointsize 0.4
set linetype 3 linecolor "#009e73" linewidth 1.5 pointtype 9 pointsize 0.5
set linetype 4 linecolor "#000000" linewidth 1.5 pointtype 13 pointsize 0.5
set linetype 5 linecolor "#cc79a7" linewidth 1.5 pointtype 11 pointsize 0.5

set output "costs.svg"
set multiplot layout 1,2
set bmargin 7.5
set yrange [1:2e8]
set ytics ("1 ns" 1, "10 ns" 10, "100 ns" 100, "1 µs" 1e3, "10 µs" 1e4, "100 µs" 1e5, \
           "1 ms" 1e6, "10 ms" 1e7, "100 ms" 1e8)
set title "acquire + release"
plot for [who in "getname bitmap mutex flock redis"] series("pair", who) title who
set title "open + acquire + close"
plot series("visit", "getname") title "getname", \
     series("visit", "no-daemon") title "no daemon" linetype 1 linewidth 1.5 dashtype 2, \
     series("visit", "flock") title "flock" linetype 4, \
     series("visit", "lock-list") title "one lock list walk" linetype 3
unset multiplot

set output "compactness.svg"
set multiplot layout 1,2
set bmargin 8.5
set yrange [5:5e4]
set ytics autofreq format "10^{%T}"
set xlabel "callers, k"
set ylabel "highest name"
set xrange [10:1000]
do for [way in "probe walk"] {
    set title way eq "probe" ? "by default" : "with --walk, the paper's algorithm"
    plot series("one-at-a-time", way) title "one at a time", \
         for [i = 1:4] series(word("lockstep random burst freeze", i), way) \
             title word("lockstep random burst freeze", i) linetype word("2 3 4 5", i) + 0, \
         2 * x title "2k" with lines linetype 4 dashtype 2
}
unset multiplot
