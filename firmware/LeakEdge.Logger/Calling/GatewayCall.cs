using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>One call: an upload, its reply, the next upload, until nothing waits or the time is up.</summary>
    internal sealed class GatewayCall
    {
        public const int ConnectMilliseconds = 20_000,
            ReplyMilliseconds = 8000,
            LongestMilliseconds = 120_000;

        /// <summary>Joining, connecting and subscribing each have a timeout, and together fit this.</summary>
        private const int LongestOpeningSeconds = 90;

        /// <summary>
        /// A TLS handshake has no timeout, and no deadline reaches into it. So the clock chip ends one that stalls.
        /// </summary>
        public const int StalledSeconds = LongestOpeningSeconds + 10;

        private const int MaxStrayFrames = 16;

        // A whole journal, one record at a time.
        private const int MaxUploads = 10_000;

        private readonly FieldLogger _logger;
        private readonly LoggerState _state;
        private readonly IBoard _board;
        private int _exchange;
        private int _soonerMinutes;
        private bool _hasRewound;

        public GatewayCall(FieldLogger logger)
        {
            _logger = logger;
            _state = logger.State;
            _board = logger.Board;
            _exchange = (int)(_board.DrawRandom() & 0xFF);
        }

        public int RecordsAcknowledged { get; private set; }

        public bool GotTime { get; private set; }

        /// <summary>Returns null if the gateway answered every upload, or else what went wrong.</summary>
        public string? Make()
        {
            LoggerSettings settings = _logger.Settings;
            if (!settings.UsesWifi)
            {
                return "not enrolled: id, key and gateway must be set";
            }

            _state.Calls.Begin(_logger.Clock.Now, settings.CallMinutes);
            if (settings.Certificate.Length == 0 && settings.GatewayHost is not ("localhost" or "127.0.0.1"))
            {
                return "no cert is set, and the key is never sent unencrypted";
            }

            _board.SetDeadline(1000 * LongestOpeningSeconds);
            _logger.SaveState();
            long deadline = _board.Milliseconds + LongestMilliseconds;
            string? problem;
            try
            {
                problem = OpenLink(settings) ?? UploadAll(deadline);
            }
            finally
            {
                _board.Link.Close();
            }

            // A call that broke off after some progress is taken up again soon.
            if (problem == null || RecordsAcknowledged > 0)
            {
                int soonerMinutes = problem == null ? _soonerMinutes : CallSchedule.SoonestMinutes;
                _state.Calls.Answered(_logger.Clock.Now, _logger.Settings.CallMinutes, soonerMinutes);
            }

            return problem;
        }

        private string? OpenLink(LoggerSettings settings)
        {
            _board.Clock.ResetProcessorAfter(StalledSeconds);
            try
            {
                return _board.Link.Open(settings, _logger.Clock.Now, ConnectMilliseconds);
            }
            finally
            {
                _board.Clock.CancelReset();
            }
        }

        private string? UploadAll(long deadline)
        {
            _board.SetDeadline(LongestMilliseconds + 60_000);
            bool reportAgain = false;
            for (int count = 0; count < MaxUploads && _board.Milliseconds < deadline; count++)
            {
                bool askTimeFirst = count == 0 && !_logger.Clock.IsSet;
                Uploads.CountWaiting(_logger);
                int limit = askTimeFirst ? 0 : Uploads.RecordsEach;
                bool withStatus = count == 0 || reportAgain;
                Upload upload = Uploads.From(_logger, _state.ReleasedSequence + 1, limit, withStatus);
                Reply? reply = Exchange(upload) ?? Exchange(upload);
                if (reply == null)
                {
                    return "connected, but the gateway did not reply";
                }

                bool released = Release(upload, reply);
                bool rewound = Rewind(reply.ResendFromSequence);
                bool wasReport = reportAgain;
                reportAgain = Apply(reply) && !wasReport;

                // Setting the clock or the channels may have closed an hour; it can wait for the next call.
                if (!reportAgain && !rewound && !(upload.More && (released || askTimeFirst)))
                {
                    return null;
                }
            }

            return "time ran out with records still waiting";
        }

        private Reply? Exchange(Upload upload)
        {
            upload.Exchange = ++_exchange & 0xFF;
            upload.ClockSeconds = _logger.Clock.Now;
            _board.Link.Send(upload.Encode());
            long deadline = _board.Milliseconds + ReplyMilliseconds;
            for (int strays = 0; strays < MaxStrayFrames; strays++)
            {
                long left = deadline - _board.Milliseconds;
                byte[]? frame = left > 0 ? _board.Link.Receive((int)left) : null;
                if (frame == null)
                {
                    break;
                }

                try
                {
                    Reply reply = Reply.Decode(frame);
                    if (reply.Answers(upload))
                    {
                        return reply;
                    }
                }
                catch (ProtocolException)
                {
                    // Not our reply, which may still come.
                }
            }

            return null;
        }

        /// <summary>An acknowledgement counts only for records that this upload carried.</summary>
        private bool Release(Upload upload, Reply reply)
        {
            int acknowledged =
                reply.AcknowledgedSequence < upload.LastSequence ? reply.AcknowledgedSequence : upload.LastSequence;
            if (acknowledged <= _state.ReleasedSequence)
            {
                return false;
            }

            RecordsAcknowledged += acknowledged - _state.ReleasedSequence;
            _state.ReleasedSequence = acknowledged;
            return true;
        }

        /// <summary>
        /// Takes back the release of the records that are asked for and still held. Once in a call, so that it ends.
        /// </summary>
        private bool Rewind(int fromSequence)
        {
            if (fromSequence == 0 || _hasRewound)
            {
                return false;
            }

            HourRecord[] oldest = _logger.OpenJournal().Read(fromSequence, 1);
            _hasRewound = oldest.Length > 0 && oldest[0].Sequence <= _state.ReleasedSequence;
            if (_hasRewound)
            {
                _state.ReleasedSequence = oldest[0].Sequence - 1;
            }

            return _hasRewound;
        }

        /// <summary>Returns true if new settings came, whose fate the gateway should hear in this call.</summary>
        private bool Apply(Reply reply)
        {
            _soonerMinutes = reply.CallAgainMinutes > 0 ? reply.CallAgainMinutes : _soonerMinutes;
            if (reply.TimeSeconds != 0 && !GotTime)
            {
                _logger.Clock.Set(reply.TimeSeconds);
                GotTime = true;
            }

            bool newSettings = reply.Settings != null && _logger.TakeRemoteSettings(reply.Settings);
            if (reply.Profile != null)
            {
                _logger.StoreProfile(reply.Profile);
            }

            return newSettings;
        }
    }
}
