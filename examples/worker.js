// A Cloudflare worker that filters a JSON body of any size as it arrives, and answers with one result a line.
//
//   curl --data-binary '{"rows":[{"hit":true,"n":1},{"hit":false,"n":2}]}' http://localhost:8787
import { compile } from "bytejq";

const query = compile(".rows[] | select(.hit) | .n");

export default {
  fetch(request) {
    if (request.body === null) return new Response("POST a JSON document\n", { status: 400 });
    return new Response(request.body.pipeThrough(query.stream()), {
      headers: { "content-type": "application/x-ndjson" },
    });
  },
};
