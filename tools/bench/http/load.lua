-- For wrk: posts the lines of a file in a circle, and counts the answers that hold an error or no data.
local threads, requests, sent = {}, {}, 0
wrong = 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for body in io.lines(args[1]) do
    table.insert(requests, wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, body))
  end
  clockAtStart = os.clock()
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

-- GraphQL reports most errors with status 200.
function response(status, _, body)
  if status ~= 200 or not body:find('^{"data":{"%w+":[[{]') or body:find('"errors"', 1, true) then
    wrong = wrong + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failed = failed + thread:get("wrong")
  end
  local seconds = summary.duration / 1e6
  local worked = os.clock() - threads[1]:get("clockAtStart")
  print(string.format(
    '{"perSecond":%f,"p99Ms":%f,"loadCores":%f,"failed":%d}',
    summary.requests / seconds, latency:percentile(99) / 1000, worked / seconds, failed
  ))
end
