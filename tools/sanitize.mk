.PHONY: sanitize asan tsan

sanitize: asan tsan

asan: build  ## the tests of the compiled code, under AddressSanitizer and UBSan
	tools/sanitized address,undefined -k "not allocates_or_locks" \
		$(wildcard tests/dsp tests/engine tests/nodes tests/guide tests/ilrma \
			tests/hosting tests/test_processor.py)

tsan: build  ## parameter changes and graph swaps, under ThreadSanitizer
	STRESS_ROUNDS=3 tools/sanitized thread tests/engine/test_stress.py tests/engine/test_slots.py
