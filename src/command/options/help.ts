export const HELP = `Usage: bytejq [options] QUERY [FILE...]
       bytejq [options] --args QUERY [STRING...]
       bytejq [options] --jsonargs QUERY [JSON...]

Runs a jq 1.8.2 query on each JSON value in the files, or in standard input.
gzip, zstd and UTF-16 are recognised by their first bytes.
An option's value follows it, after a space or an equals sign.

Examples:
  bytejq . data.json                                   print it, indented
  bytejq --describe . app.log.gz                       see what an unknown log holds
  bytejq -c 'select(.level == "error")' app.log.gz     keep some records
  bytejq -r --arg id 7 'select(.id == $id) | .msg' a   look for a string from the shell
  bytejq -s 'map(.ms) | add / length' app.ndjson       work on all records at once
  bytejq --to csv '.Records[] | {eventName}' big.json  make rows of one huge document
  bytejq --strip-prefix --skip-invalid -c . pods.log   read JSON among other text

Input:
  -n, --null-input          run once, on null; the query reads with input and inputs
  -R, --raw-input           each line is a string
  -s, --slurp               all inputs are one array; with -R, one string
      --stream              read [path, leaf] events
      --stream-errors       as --stream, and damage becomes an event
      --seq                 read and write application/json-seq
      --from FORMAT         json or msgpack
      --encoding NAME       the input's code page, such as windows-1252
      --strip-prefix        drop the text before each line's first {
      --unwrap              each element of a top-level array is a record
      --skip-invalid        skip what is no whole record, and read on
      --rejects FILE        keep the skipped lines in FILE

Output:
  -c, --compact-output      one line for each output
      --indent N            indent by N spaces, from 0 to 7 (default 2)
      --tab                 indent by tabs
  -r, --raw-output          write strings without quotes or escapes
  -j, --join-output         as -r, with nothing after each output
      --raw-output0         as -r, with NUL after each output
  -a, --ascii-output        escape all that is not ASCII
  -S, --sort-keys           sort the keys of objects
  -C, --color-output        colour, even if the output is no terminal
  -M, --monochrome-output   no colour
      --unbuffered          flush after each output
      --to FORMAT           json, csv, tsv, msgpack, or table for aligned columns
      --flatten             in a table, give nested values dotted columns
      --all-columns         make the header from the keys of all rows, not of the first
      --describe            show the paths, types and values of the outputs, in their place
      --in-place            replace each file with its output
      --no-progress         never show the progress bar
  -b, --binary              accepted; line ends are never translated

The query:
  -f, --from-file           QUERY names a file that holds the query
  -L, --library-path DIR    look for modules in DIR
      --arg NAME TEXT       set $NAME to a string
      --argjson NAME JSON   set $NAME to a JSON value
      --slurpfile NAME FILE set $NAME to an array of the values in FILE
      --rawfile NAME FILE   set $NAME to the text of FILE
      --args                the operands that follow are strings, in $ARGS.positional
      --jsonargs            the operands that follow are JSON values, in $ARGS.positional
      --gunzip-limit SIZE   the most bytes that one call of gunzip may give (default 64M)
  -e, --exit-status         exit with 1 if the last output is false or null, 4 if there is none
      --fail-fast           stop at the first runtime error, with status 5

Speed:
      --threads N           use at most N threads (default: one for each core)
      --shard K/N           read only the K-th of N byte ranges of each NDJSON file
      --trusted             do not validate what the query skips; only for input you produced
      --explain             print the plan: what is held in memory, what runs on threads

  -V, --version             show the version
      --build-configuration show how this command was built
  -h, --help                show this text
  --                        no options follow

Exit status:
  0  success, or the reader of the output has gone
  1  with -e, the last output was false or null
  2  a wrong option, or a file that cannot be read or written
  3  the query does not compile
  4  with -e, there was no output
  5  malformed input, a limit, or a runtime error on the last record
halt_error sets its own.
`;
